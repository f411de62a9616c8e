import ast
import re
from pathlib import Path

import pytest

import bci
from bci.settings import Settings
from bci.settings.tables import setting_fields
from bci.ui.field_names import ON_CAP_PAGE, ON_SETUP_PAGE, in_screen_words, keys_named_in

KEYS = [key for key, _ in setting_fields(Settings)]
BEHIND_THE_CONSOLE = ("acquisition", "engine", "live", "planning", "recording", "simulation")


def messages():
    """Every error and notice that is written out in the code behind the console."""
    for folder in BEHIND_THE_CONSOLE:
        for file in (Path(bci.__file__).parent / folder).rglob("*.py"):
            for call in ast.walk(ast.parse(file.read_text("utf-8"))):
                name = ast.unparse(call.func) if isinstance(call, ast.Call) else ""
                if name.endswith(("Error", "Notice", "warn", "append")) and call.args:
                    parts = getattr(call.args[0], "values", [call.args[0]])
                    text = "".join(
                        str(each.value) if isinstance(each, ast.Constant) else "X" for each in parts
                    )
                    if "emulators" not in file.parts:
                        yield text


def test_no_message_behind_the_console_keeps_a_key_or_a_flag():
    forbidden = re.compile(
        "|".join([*(rf"\b{re.escape(key)}\b" for key in KEYS if "." in key), r" --\w", "`bci "])
    )
    naming = [text for text in messages() if forbidden.search(text)]
    assert len(naming) > 15
    assert [text for text in map(in_screen_words, naming) if forbidden.search(text)] == []


def test_every_titled_field_is_a_setting():
    assert {key for key in (*ON_SETUP_PAGE, *ON_CAP_PAGE) if key[0] != "-"} <= set(KEYS)


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        (
            "Calibrate again, or set channels.map.",
            "Calibrate again, or set “Name” on the cap’s page.",
        ),
        ("The setting targets.runs cannot be 1001.", "“Runs” cannot be 1001."),
        ("If not, set source.unit.", "If not, set “Unit” (More settings, Source)."),
        ("Set eyes.seconds=150.", "Set “Eye block” to 2.5 min."),
        ("Add a block (eyes.seconds=120).", "Add a block (“Eye block” at 2 min)."),
        ("It has three. Calibrate it with --kinematics X,Y.", "It has three."),
    ],
)
def test_a_key_becomes_its_field(message, shown):
    assert in_screen_words(message) == shown


@pytest.mark.parametrize("own", ["/lab/source.spec", r"C:\a\gains.x\b", '"--out"', "gains.x.edf"])
def test_the_users_own_names_are_left_alone(own):
    message = f"Cannot read {own}: no such file."
    assert in_screen_words(message) == message and not keys_named_in(message)
