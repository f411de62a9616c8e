from dataclasses import replace
from functools import cache

import mne
import numpy as np
from scipy import signal

import bci
from bci.decoding.hybrid.method import Hybrid
from tests.cued import SITES, WAYS, cued_raw

NO_PRIOR = {"decoder.options.prior": False, "decoder.folds": 5}


def with_eog(raw, gaze=0.0):
    """With `gaze`, the eyes slide toward each cue, and a tenth of that reaches C3 and C4."""
    way = np.zeros(raw.n_times)
    for cue in raw.annotations:
        way[round(100 * cue["onset"]) :][: round(100 * cue["duration"])] = WAYS.get(
            cue["description"], (0,)
        )[0]
    wander = np.random.default_rng(5).normal(size=(2, raw.n_times))
    eog = 1e-6 * signal.lfilter([2], [1, -0.98], wander + gaze * np.outer([1, 0], way))
    raw._data[:2] += np.outer([-0.1, 0.1], eog[0])
    info = mne.create_info(["HEOG", "VEOG"], 100, "eog")
    return raw.add_channels([mne.io.RawArray(eog, info, verbose=0)])


@cache
def fitted(slow=0.0, rhythm=0.0, gaze=0.0, eog=True, preset="hybrid"):
    raw = cued_raw(each=12, slow=slow, rhythm=rhythm)
    raw = with_eog(raw, gaze) if eog else raw
    return bci.calibrate(raw, preset=preset, channels=SITES, settings=NO_PRIOR)


def slow_share(decoder):
    return decoder.calibration["shares"]["fast"][0]


def test_each_part_counts_as_far_as_it_works():
    assert slow_share(fitted(slow=0.3)) > 0.9
    assert slow_share(fitted(rhythm=0.2)) < 0.1
    assert fitted(slow=0.3).calibration["control"] == ["brain"]


def test_two_weak_parts_do_better_on_a_new_run_than_either():
    both, new = fitted(slow=0.05, rhythm=0.06), cued_raw(each=60, slow=0.05, rhythm=0.06, seed=4)
    cues = [each for each in new.annotations if each["description"] != "rest"]

    def r_of(*names):
        parts = {name: both.model["parts"][name] for name in names}
        stream = replace(both, model={"parts": parts}).stream(100)
        velocity = stream.process(new.get_data(units="uV").T)
        means = [velocity[round(100 * cue["onset"]) + 50 :][:250].mean() for cue in cues]
        return np.corrcoef(means, [WAYS[cue["description"]][0] for cue in cues])[0, 1]

    assert r_of("rhythm", "fast") > max(r_of("rhythm"), r_of("fast")) + 0.03


def test_slow_potentials_that_are_the_eyes_do_not_count():
    decoder = fitted(gaze=4.0)
    assert slow_share(decoder) == 0 and list(decoder.model["parts"]) == ["rhythm"]
    assert decoder.calibration["control"] == ["chance"]
    slow = bci.calibrate(with_eog(cued_raw(each=12), 4.0), preset="fast", channels=SITES)
    assert slow.calibration["control"] == ["artefact"]
    assert slow.calibration["recommendation"] == {
        "action": "calibrate_on_cues",
        "preset": "rhythm",
        "axes": ["x"],
    }


def test_without_an_eog_it_is_the_rhythm_decoder():
    hybrid, rhythm = (fitted(0.05, 0.06, eog=False, preset=name) for name in ("hybrid", "rhythm"))
    eeg = cued_raw(each=1, rhythm=0.2, seed=3).get_data(units="uV").T
    np.testing.assert_allclose(*(each.stream(100).process(eeg) for each in (hybrid, rhythm)), 1e-4)


def test_a_loaded_decoder_knows_where_the_eyes_were_ruled_out(tmp_path):
    decoder = fitted(slow=0.05, rhythm=0.06)
    decoder.save(tmp_path / "d.npz")
    loaded = bci.load_decoder(tmp_path / "d.npz")
    assert replace(loaded.method, prior_without=()) == Hybrid(prior=False, slow_axes=("x",))
    eeg = cued_raw(each=1, seed=3).get_data(units="uV").T
    np.testing.assert_array_equal(loaded.stream(100).process(eeg), decoder.stream(100).process(eeg))


def test_it_keeps_the_contract_with_both_parts():
    assert bci.check_decoder(Hybrid(prior=False, slow_axes=("x", "y"))) is None
