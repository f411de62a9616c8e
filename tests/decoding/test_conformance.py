import runpy
from pathlib import Path

import numpy as np
import pytest

import bci
from bci.decoding.methods import method_classes
from tests.cued import Power, PowerStream

RIDGE = Path(__file__).parents[2] / "docs" / "example-plugin" / "bci_example" / "ridge.py"


@pytest.mark.parametrize("method", [*method_classes(), Power, Power(0.9)], ids=str)
def test_a_sound_decoder_passes(method):
    assert bci.check_decoder(method) is None


def test_the_example_passes():
    assert bci.check_decoder(runpy.run_path(str(RIDGE))["Ridge"]) is None


def streaming(change, gap=None):
    """`Power`, whose output `change(stream, output, signals, bad)` alters."""

    class Stream(PowerStream):
        def process(self, signals, bad):
            return change(self, super().process(signals, bad), signals, bad)

    if gap:
        Stream.gap = gap
    return type("Faulty", (Power,), {"stream": lambda self, model: Stream(self.memory, model)})


def fitting(change):
    return type("Faulty", (Power,), {"fit": lambda self, data: change(Power().fit(data), data)})


def doubles_its_model(stream, output, signals, bad):
    stream.model["top"] *= 2
    return output


def scales_its_input(model, data):
    data.stretches[0].signals[:] *= 2
    return model


def stays_at_zero(stream, output, signals, bad):
    stream.dead = getattr(stream, "dead", False) or bad.any()
    return output * (not stream.dead)


FAULTS = {
    "Output.*shape": streaming(lambda s, out, x, bad: np.tile(out[:, :1], 2)),
    "Output.*never changes": streaming(lambda s, out, x, bad: 0 * out),
    "Repeatable.*second stream": streaming(doubles_its_model),
    "Repeatable.*second fit": fitting(
        lambda m, d: {**m, "top": 1 + np.random.default_rng().random()}
    ),
    "Repeatable.*changed the data": fitting(scales_its_input),
    "Causal": streaming(lambda s, out, x, bad: np.vstack((out[1:], out[-1:]))),
    "Blocks": streaming(lambda s, out, x, bad: out - out[0] / 2),
    "Gaps.*NaN": streaming(lambda s, out, x, bad: out, lambda s: s.model.update(top=np.nan)),
    "Gaps.*raised ZeroDivisionError": streaming(lambda s, out, x, bad: out, lambda s: 1 / 0),
    "Bad channels.*reaches": streaming(lambda s, o, x, bad: o / (1e-9 + (~bad).mean(1))[:, None]),
    "Bad channels.*stays fixed": streaming(stays_at_zero),
    "Storage.*cannot be saved": fitting(lambda model, data: {**model, "code": print}),
    "Storage.*Python objects": fitting(lambda model, data: {**model, "all": np.array([{}])}),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_each_broken_rule_is_named(fault):
    with pytest.raises(bci.BciError, match=f"- {fault}"):
        bci.check_decoder(FAULTS[fault])


def test_only_the_broken_rule_is_named():
    with pytest.raises(bci.BciError) as caught:
        bci.check_decoder(FAULTS["Blocks"])
    assert len(str(caught.value).splitlines()) == 2


def test_what_is_no_method_is_refused():
    with pytest.raises(bci.InputError, match=r"not a subclass of bci\.DecoderMethod"):
        bci.check_decoder(dict)
