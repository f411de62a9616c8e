import mne
import numpy as np
import pytest

from bci.acquisition.feed import StreamInfo
from bci.live.guided_check import LEAD_SECONDS, STEPS, GuidedCheck, conclusion

SFREQ = 250
NAMES = ("Fp1", "T7", "C3", "C4", "O1", "O2")


def session(planted=(), loose=""):
    """Noise on a large offset, with these steps' answers in it."""
    random, steps = np.random.default_rng(0), []
    for step in STEPS:
        time = np.arange((LEAD_SECONDS + step.seconds) * SFREQ) / SFREQ
        eeg = random.normal(0, 80 if step.name == loose else 8, (len(time), len(NAMES)))
        if step.name in planted and step.name == "closed":
            eeg[:, 4:] += 10 * np.sin(2 * np.pi * 10 * time)[:, None]
        if step.name in planted and step.name == "blink":
            eeg[:, 0] += 200 * np.exp(-(((time % 1 - 0.5) / 0.08) ** 2))
        if step.name in planted and step.name == "clench":
            eeg[:, :4] += random.normal(0, 30, (len(time), 4))
        steps.append(eeg + 40_000)
    return np.vstack(steps)


def findings(eeg, names=NAMES, sfreq=SFREQ, block=37):
    check = GuidedCheck(StreamInfo("cap", tuple(names), ("eeg",) * len(names), sfreq))
    for start in range(0, len(eeg), block):
        check.add(eeg[start : start + block])
    return check.findings


def seen(found):
    return {name for name, each in found.items() if each.outcome == "seen"}


@pytest.mark.parametrize("planted", [(), ("closed",), ("blink",), ("closed", "blink", "clench")])
def test_it_sees_what_was_planted_and_only_alpha_means_a_brain(planted):
    found = findings(session(planted))
    assert len(found) == 3 and seen(found) == set(planted)
    assert conclusion(found)[0] == ("closed" in planted)


def test_blinks_are_counted_whatever_the_blocks():
    eeg = session(["blink"])
    assert findings(eeg) == findings(eeg, block=10**6)
    assert findings(eeg)["blink"].text == "6 counted"


def test_a_loose_flat_or_missing_electrode_is_no_brain():
    flat, missing = np.zeros_like(session()), np.full_like(session(), np.nan)
    for eeg in (session(loose="closed"), flat, missing):
        assert not seen(findings(eeg))


def test_without_a_frontal_electrode_it_does_not_judge_the_blinks():
    assert findings(session()[:, 2:], NAMES[2:])["blink"].outcome == "cannot tell"


@pytest.mark.parametrize("sites", [None, ["Fc3.", "Fc4.", "C3..", "Cz..", "C4..", "Cp3.", "Cp4."]])
def test_a_real_persons_closed_eyes_are_told_from_open_ones(data, sites):
    files = (data / "eegmmidb" / f"S001R0{run}.edf" for run in (1, 2))
    raws = [mne.io.read_raw(file, verbose="error").pick(sites) for file in files]
    opened, closed = (1e6 * raw.get_data().T for raw in raws)
    rest = 13 * 160
    for then, is_brain in ((closed, True), (opened, False)):
        eeg = np.vstack((opened[:rest], then[rest : 2 * rest]))
        assert conclusion(findings(eeg, raws[0].ch_names, 160, 1000))[0] == is_brain
