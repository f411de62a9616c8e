import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from bci.dsp.reference import Referencing, chosen_reference
from bci.settings.source import ChannelSettings

NAMES, TYPES = ["C3", "C4", "M1", "M2", "VEOG"], ["eeg"] * 4 + ["eog"]
NOISE = np.random.default_rng(0).normal(0, 20, (300, 5))


def referencing(reference):
    chosen = chosen_reference(NAMES, TYPES, ChannelSettings(reference=reference))
    return Referencing(chosen, NAMES, 100)


@pytest.mark.parametrize("reference", ["average", ["M1", "M2"]])
def test_it_changes_as_mnes_does_however_the_blocks_are_cut(reference):
    raw = mne.io.RawArray(NOISE.T.copy(), mne.create_info(NAMES, 100, TYPES), verbose="error")
    expected = raw.set_eeg_reference(reference, verbose="error").get_data().T
    whole = referencing(reference).process(NOISE)
    assert_allclose(whole - whole[0], expected - expected[0], atol=1e-9)
    in_blocks = map(referencing(reference).process, np.split(NOISE, [1, 1, 2, 77]))
    assert_array_equal(np.vstack(list(in_blocks)), whole)


def test_a_dead_electrode_stays_dead_and_one_that_goes_missing_spoils_no_average():
    block = NOISE.copy()
    block[100:, 0], block[200:, 1] = 7.0, np.nan
    missing = np.isnan(referencing("average").process(block))
    assert missing.sum(axis=0).tolist() == [150, 100, 0, 0, 0]
