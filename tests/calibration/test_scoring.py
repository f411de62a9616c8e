from collections import Counter

import numpy as np
import pytest

from bci.calibration.file_cues import CuedFile, observe_cued_files
from bci.calibration.joining import joined
from bci.calibration.scoring import cross_validate, score
from bci.decoding.cued_fit import shuffled_names
from bci.decoding.cues import Cue, path_of, scored_steps
from bci.decoding.method import StageStream
from bci.decoding.observation import Stretch, TrainingData
from bci.decoding.paper.method import Paper
from bci.decoding.streamed import held_out_velocity
from bci.dsp.stage import Linear
from bci.settings import Settings
from bci.settings.decoder import DecoderSettings
from tests.cued import Power, cued_raw


def data_of(*raws):
    runs, _ = observe_cued_files([CuedFile("run", raw, {}) for raw in raws], Settings())
    seen, _ = joined(runs, "abc"[: len(runs)])
    picks = range(4)
    stretches = seen.stretches(seen.usable(picks, 100), picks)
    return TrainingData(stretches, seen.channels[:4], seen.axes)


def test_a_method_with_only_the_contract_is_scored_on_each_axis():
    data = data_of(cued_raw(rhythm=0.3), cued_raw(("top", "bottom"), seed=1))
    found = score(cross_validate(Power(), data, DecoderSettings()), 99)
    assert found.above_chance == [True, False]
    assert found.accuracy[0] > 0.9 > found.accuracy_chance[0] > 0.6


def test_no_fold_is_fitted_on_its_own_cues():
    fitted_on = []

    class Spy(Power):
        def fit(self, data):
            fitted_on.append(np.concatenate([each.signals[:, 0] for each in data.stretches]))
            return super().fit(data)

    data = data_of(cued_raw(), cued_raw(seed=1))
    fit = cross_validate(Spy(), data, DecoderSettings())
    assert len(fit.fold_models) == 10
    signal = np.concatenate([each.signals[:, 0] for each in data.stretches])
    for cue, fold in zip(fit.cues, fit.folds, strict=True):
        seen = [np.isin(signal[scored_steps(cue)], each).any() for each in fitted_on]
        assert seen == [each != fold for each in range(10)]


def test_shuffles_trade_sides_only_within_an_axis_and_a_run():
    cues = data_of(cued_raw(("left", "right", "right", "top", "bottom"), 5), cued_raw(seed=1)).cues
    true, *draws = shuffled_names(cues, 20)
    runs = [cue.run for cue in cues]
    assert len({tuple(each) for each in draws}) == 20
    for draw in draws:
        assert Counter(zip(runs, draw, strict=True)) == Counter(zip(runs, true, strict=True))
        for kind in (["rest"], ["left", "right"]):
            assert (np.isin(draw, kind) == np.isin(true, kind)).all()


def test_a_shuffle_by_the_quick_path_is_a_refit_on_the_shuffled_cues():
    data = data_of(cued_raw(slow=0.3))
    outputs, _ = cross_validate(Paper(), data, DecoderSettings(folds=4)).held_out(1)
    names = shuffled_names(data.cues, 1)[1].tolist()
    cues = tuple(Cue(name, at.start, at.stop) for name, at in zip(names, data.cues, strict=True))
    signals = data.stretches[0].signals
    other = TrainingData.unnamed([Stretch(signals, path_of(cues, len(signals), ["x"]), cues)])
    refitted, _ = cross_validate(Paper(), other, DecoderSettings(folds=4)).held_out(0)
    assert np.corrcoef(outputs[1, :, 0], refitted[0, :, 0])[0, 1] > 0.99


@pytest.mark.parametrize(
    ("method", "output_delay"), [(Paper(), 42), (Power(), 0)], ids=["quick", "streamed"]
)
def test_the_fold_models_stream_what_was_scored(method, output_delay):
    data = data_of(cued_raw(slow=0.3, rhythm=0.3))
    fit = cross_validate(method, data, DecoderSettings(folds=4))
    velocity = held_out_velocity(method, data, fit.fold_steps, fit.fold_models)
    velocity = np.roll(velocity, -output_delay, axis=0)
    means = [velocity[scored_steps(cue), 0].mean() for cue in fit.cues]
    assert np.corrcoef(means, fit.held_out(0)[0][0, :, 0])[0, 1] > 0.95


def test_a_null_without_refits_is_not_lenient():
    """Without the widening, 8% of these pass."""
    random, passed = np.random.default_rng(0), 0
    for _ in range(150):
        names = random.permutation(["left", "right"] * 12).tolist()
        cues = tuple(Cue(name, 8 * at, 8 * at + 8) for at, name in enumerate(names))
        signals = random.normal(size=(24, 30)).repeat(8, axis=0)
        data = TrainingData.unnamed([Stretch(signals, path_of(cues, 192, ["x"]), cues)])
        passed += score(cross_validate(Template(), data, DecoderSettings()), 99).above_chance[0]
    assert passed <= 0.07 * 150


class Template(Power):
    def fit(self, data):
        return {
            "weights": sum((s.signals - s.signals.mean(0)).T @ s.velocity for s in data.stretches)
        }

    def stream(self, model):
        return StageStream(Linear(model["weights"]))
