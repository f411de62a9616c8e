"""The muscle audit: do the muscles foretell the intent as well as the decoder does?"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from bci.arrays import Bools, Floats, centred_unit
from bci.calibration.audit.evidence import (
    BIN_STEPS,
    SOME_RESULT,
    SURE,
    Evidence,
    Following,
    in_bins,
    with_lags,
)
from bci.calibration.audit.verdict import Finding, Verdict, conclude
from bci.clock import STEP_RATE, steps
from bci.decoding.observation import Observation
from bci.electrodes import site_directions

_RIM_HEIGHT = 0.17
"""Of a site above the head's equator, where Cz is 1."""
_LEAST_RIM = 8
_WINDOW = steps(0.5)
_HZ = np.array([32, 34, 36, 44, 46])
"""Above the rhythms. Resampling folds 60 Hz mains to 40 Hz."""
_SMOOTHING_BINS = 10
_AS_WELL = 0.6
"""Of the decoder's r. A muscle shows better above the rhythms than among them."""
_SLOW_HZ = 5.0
_RELAX = "Ask the subject to keep the jaw, neck, brow and arms relaxed, and calibrate again."


@dataclass(frozen=True)
class MuscleAudit:
    verdict: Verdict
    reason: str
    advice: str
    by_axis: tuple[Verdict, ...]
    channels: tuple[str, ...] = ()
    """The EMG, and the rim of the cap."""
    r: tuple[float, ...] = ()
    """Per axis: how well the muscles alone foretell the intent, on held-out data."""
    decoder_r: tuple[float, ...] = ()
    """The same for the decoder."""


def audit_muscles(evidence: Evidence) -> MuscleAudit:
    observation, axes = evidence.observation, evidence.observation.axes
    rim = rim_channels(observation)
    power = broadband_power(observation.signals[:, rim], observation.bad[:, rim])
    emg = {name: each for name, each in observation.emg.items() if _is_working(each)}
    at_rim = evidence.following(_features(power))
    witnesses = [at_rim]
    if emg:
        witnesses.append(evidence.following(_features(_binned(list(emg.values())))))
    has_result = evidence.total.t > SOME_RESULT
    sure = np.where(has_result, SURE, 2 * SURE)
    rivals = [(each.t > sure) & (each.r > _AS_WELL * evidence.r) for each in witnesses]
    rival = np.any(rivals, axis=0)
    drives = np.zeros(evidence.measures, dtype=bool)
    if rival.any():
        drives = np.any([_moves_with(evidence, each) for each in witnesses], axis=0)
        drives |= rivals[0] & _reads_power(evidence)
    findings = [
        _finding(bool(rival[at]), bool(drives[at]), bool(has_result[at]))
        for at in range(evidence.measures)
    ]
    whole = conclude(findings, axes, pooled=evidence.steered)
    return MuscleAudit(
        whole.verdict,
        whole.reason,
        whole.advice,
        tuple(each.verdict for each in findings[: len(axes)]),
        (*emg, *(observation.channels[index] for index in rim)),
        tuple(np.max([each.r for each in witnesses], axis=0)[: len(axes)].tolist()),
        tuple(evidence.r[: len(axes)].tolist()),
    )


def _finding(rival: bool, drives: bool, has_result: bool) -> Finding:
    if not rival:
        return Finding("clean", "The muscles do not explain the result in {where}.")
    if drives and has_result:
        reason = "The muscles go with the task in {where}, and the decoder answers to them."
        return Finding("suspect", reason, _RELAX)
    reason = "The muscles go with the task in {where}, so the subject may be moving."
    return Finding("unknown", reason, _RELAX, counts=has_result)


def rim_channels(observation: Observation) -> list[int]:
    """Those over the jaw, brow and neck, or else the lowest. Without sites, all of the EEG."""
    eeg = observation.indices_of("eeg") or list(range(len(observation.channels)))
    heights = site_directions(observation.channels)[eeg, 2]
    if np.isfinite(heights).sum() < _LEAST_RIM:
        return eeg
    highest = max(_RIM_HEIGHT, np.sort(heights)[_LEAST_RIM - 1])
    return [index for index, height in zip(eeg, heights, strict=True) if height <= highest]


def broadband_power(signals: Floats, bad: Bools) -> Floats:
    """(bins, channels) from 32 to 46 Hz, over each channel's usual power. NaN where it is bad.

    The resampler's filter weakens this band but loses none of it, so each frequency is taken
    relative to its own median.
    """
    change = np.diff(signals, 2, axis=0, prepend=signals[[0, 0]])
    padded = np.pad(change, (((_WINDOW - BIN_STEPS) // 2, _WINDOW), (0, 0)), mode="symmetric")
    windows = np.lib.stride_tricks.sliding_window_view(padded, _WINDOW, axis=0)
    phases = 2 * np.pi * np.outer(np.arange(_WINDOW), _HZ) / STEP_RATE
    waves = signal.windows.hann(_WINDOW, sym=False)[:, None] * np.hstack(
        (np.cos(phases), np.sin(phases))
    )
    parts = (windows[: len(signals) : BIN_STEPS] @ waves) ** 2
    power = parts[..., : len(_HZ)] + parts[..., len(_HZ) :]
    relative = (power / np.median(power, axis=0).clip(1e-24)).mean(axis=2)
    return np.where(in_bins(bad.astype(np.float64)) > 0, np.nan, relative)


def _is_working(power: Floats) -> bool:
    return bool(np.mean(power > 1e-6) > 0.5)


def _binned(powers: list[Floats]) -> Floats:
    return in_bins(np.column_stack(powers))


def _features(power: Floats) -> Floats:
    """The logarithm of each channel's power, less its slow drift. Unknown power counts as usual."""
    known = np.isfinite(power)
    usual = [
        np.median(each[at]) if at.any() else 1 for each, at in zip(power.T, known.T, strict=True)
    ]
    level = np.log(ndimage.uniform_filter1d(np.where(known, power, usual), 3, axis=0).clip(1e-12))
    level = ndimage.uniform_filter1d(level, _SMOOTHING_BINS, axis=0)
    return with_lags(level - ndimage.uniform_filter1d(level, 600, axis=0), range(-3, -2))


def _moves_with(evidence: Evidence, muscles: Following) -> Bools:
    """Even where the intent is the same, the output rises and falls with the muscles."""
    intent = with_lags(in_bins(evidence.intent), range(-6, 22, 2))
    both = ndimage.uniform_filter1d(
        in_bins(np.hstack((evidence.velocity, muscles.foretold))), _SMOOTHING_BINS, axis=0
    )
    intent = np.column_stack((intent, np.ones(len(intent))))
    left = centred_unit(both - intent @ np.linalg.lstsq(intent, both, rcond=None)[0])
    output, foretold = np.hsplit(left, 2)
    links = np.max(
        [np.sum(output * with_lags(foretold, range(k, k + 1)), 0) for k in (0, 5, 10)], 0
    )
    # Smoothed signals hold about one independent value in two seconds.
    linked = links > max(0.3, SURE / np.sqrt(len(left) / (2 * _SMOOTHING_BINS)))
    return ~evidence.by_measure(~linked)


def _reads_power(evidence: Evidence) -> Bools:
    """The result lies in the frequencies that muscles fill: it is lost with all above 5 Hz."""
    sections = signal.butter(4, _SLOW_HZ, fs=STEP_RATE, output="sos")
    slow = signal.sosfiltfilt(sections, evidence.observation.signals, axis=0, padlen=0)
    return ~(evidence.share(evidence.way(evidence.decode(slow)).mean) > 0.5)
