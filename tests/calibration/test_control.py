import re

import pytest

from bci.calibration.audit.eyes import EyeAudit
from bci.calibration.audit.muscles import MuscleAudit
from bci.calibration.audit.of_fit import Audit
from bci.calibration.control import Judgement
from bci.calibration.cue_checks import cue_warnings
from bci.decoding.cues import Cue
from bci.decoding.paper.method import Paper
from tests.cued import Power

VERDICTS = {"c": "clean", "s": "suspect", "u": "unknown"}


def judged(above, eyes, muscles, method):
    eyes, muscles = (tuple(VERDICTS[each] for each in text) for text in (eyes, muscles))
    audit = Audit(
        EyeAudit("unknown", "", "Add an eye block.", eyes, ()),
        MuscleAudit("unknown", "", "Relax.", muscles),
    )
    return Judgement(method, ["x", "y"], [each == "+" for each in above], audit, "rhythm", False)


@pytest.mark.parametrize(
    ("case", "control", "recommended", "words"),
    [
        ("++ cc cc", "brain brain", "go_on paper xy", "neither eyes nor muscles"),
        ("++ uc cu", "unproven unproven", "go_on paper xy", "the eyes and muscles cannot be"),
        ("+- cs cs", "brain chance", "one_axis paper x", "with x alone.*chance for y.$"),
        ("++ sc cc", "artefact brain", "one_axis paper y", "eyes may be .* in x. Add an eye"),
        ("+- sc uc", "artefact chance", "calibrate_on_cues rhythm xy", "cues with the preset rhy"),
        ("+- uc sc", "artefact chance", "calibrate_again paper xy", "muscles may be.*Relax"),
        ("-- ss ss", "chance chance", "calibrate_again paper xy", "chance for x and y.$"),
    ],
)
def test_the_verdicts_lead_to_one_recommendation(case, control, recommended, words):
    found = judged(*case.split(), Paper())
    chosen = found.recommendation
    assert found.control == control.split()
    assert [chosen.action, chosen.preset, "".join(chosen.axes)] == recommended.split()
    assert re.search(words, found.advice)
    assert found.advice.startswith("Go on") == (chosen.action in ("go_on", "one_axis"))


def test_a_decoder_that_is_on_cues_already_is_calibrated_again():
    assert judged("++", "ss", "cc", Power()).recommendation.action == "calibrate_again"


@pytest.mark.parametrize(
    ("sides", "runs", "warning"),
    [
        ("lrrlrllr" * 4, "0" * 32, None),
        ("lrrlrllr" * 2, "0" * 16, "only 8 left and 8 right cues"),
        ("l" * 16 + "r" * 16, "0" * 32, "come in blocks"),
        ("l" * 16 + "r" * 16, "0" * 16 + "1" * 16, "No run holds both"),
    ],
)
def test_few_or_badly_ordered_cues_draw_a_warning(sides, runs, warning):
    names = ({"l": "left", "r": "right"}[side] for side in sides)
    cues = [Cue(name, at, at + 1, int(runs[at])) for at, name in enumerate(names)]
    assert [warning in text for text in cue_warnings(cues, ["x"])] == [True] * bool(warning)
