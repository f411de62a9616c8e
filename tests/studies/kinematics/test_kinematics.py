import numpy as np

from tests.studies import small


def test_the_planted_quantity_is_found():
    planted = small.subject(small.reach(), "kinematics")
    r = {name: np.mean(each["r"]) for name, each in planted["quantities"].items()}
    assert r["position"] > 0.7
    assert r["position"] > r["velocity"] > r["acceleration"]
    assert planted["r"] == planted["quantities"]["velocity"]["r"]


def test_null_cases_are_at_chance():
    nulls = small.study([small.reach(seed, null=True) for seed in range(3)], "kinematics")
    scores = [each for subject in nulls["subjects"] for each in subject["quantities"].values()]
    assert abs(np.mean([each["r"] for each in scores])) < 0.05
    assert np.mean([np.greater(each["r"], each["r_chance"]) for each in scores]) < 0.2
