import numpy as np
import pytest

from bci.benchmarks.null_cases import eeg_of, null_results
from bci.settings.loading import load_settings
from tests.signals import planted_observation


@pytest.mark.parametrize("background", ["generated", "real"])
def test_p_is_spread_evenly_where_there_is_nothing_to_find(background, request):
    quick = ["seed=0", "decoder.channels=C3,Cz,C4", "decoder.folds=4", "targets.timeout_seconds=4"]
    settings = load_settings(overrides=quick)
    if background == "real":
        files = [request.getfixturevalue("data") / f"eegmmidb/S001R0{run}.edf" for run in (1, 2)]
        recordings = [eeg_of(file, settings) for file in files]
    else:
        recordings = [planted_observation(40, strength=0, seed=100 + seed) for seed in range(4)]
    found = null_results(recordings, 30, settings)[0]
    for measures in (("r in x", "r in y"), ("hit rate", "hits a minute")):
        p = np.array([found[each] for each in measures])
        assert np.mean(p <= 0.05) <= 0.12
        assert 0.38 < p.mean() < 0.68
