import pytest

from bci.report.sections.conclusion import had_control, next_time


def summary(p=0.001, eyes="clean", muscles="clean", stand_in=None, fitted="clean", **others):
    calibration = {"eyes": {"verdict": fitted}, "advice": "Go on: all is well."}
    return {
        "n_scored": 20,
        "origin": "live",
        "score_p": p,
        "calibration": calibration,
        "calibration_is_own": True,
        "targets_eyes": {"verdict": eyes, "stand_in": stand_in, "advice": "Add an EOG."},
        "targets_muscles": {"verdict": muscles, "advice": "Relax the jaw."},
        **others,
    }


@pytest.mark.parametrize(
    ("case", "answer", "advice"),
    [
        ({}, "Yes.", "Start the next visit from this decoder"),
        ({"p": 0.2}, "No.", "more practice"),
        ({"p": 0.2, "calibration_is_own": False}, "No.", "Calibrate afresh"),
        ({"eyes": "suspect"}, "Not shown.", "Add an EOG."),
        ({"eyes": "unknown", "stand_in": "suspect"}, "Not shown.", "Add an EOG."),
        ({"muscles": "suspect"}, "Not shown.", "Relax the jaw."),
        ({"fitted": "suspect", "calibration_is_own": False}, "Not shown.", "Calibrate afresh"),
        ({"eyes": "unknown"}, "Perhaps.", "Add an EOG."),
        ({"targets_eyes": None}, "Perhaps.", "with an EOG"),
        ({"origin": "file", "p": 0.2}, "Not tested.", "Go on"),
        ({"origin": "file", "calibration_is_own": False}, "Not tested.", "with a person"),
        ({"n_scored": 0}, "Not tested.", "Go on"),
    ],
)
def test_only_clean_runs_above_chance_count_as_control(case, answer, advice):
    assert had_control(summary(**case)).startswith(answer)
    assert advice in next_time(summary(**case))
