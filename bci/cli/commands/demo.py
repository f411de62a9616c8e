from typing import Annotated

import typer

from bci.cli.options import Headless, Json, Out, Overrides, PresetName, overrides_from


def command(
    headless: Headless = False,
    preset: PresetName = None,
    seed: Annotated[int | None, typer.Option(help="The same seed gives the same run.")] = None,
    overrides: Overrides = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Run a short experiment on the simulated subject."""
    from bci.cli.running import see_through
    from bci.live.opening import start_session
    from bci.settings.loading import load_settings
    from bci.settings.tables import config_folder

    given = overrides_from(overrides, seed=seed, decoder__preset=preset)
    settings = load_settings(config_folder() / "demo.toml", given)
    see_through(
        lambda: start_session(settings, out, headless=headless), headless=headless, as_json=as_json
    )
