"""The eye and muscle audits of a recording's scored runs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from bci.calibration.audit.of_fit import Audit
from bci.calibration.audit.of_runs import Stint, audit_runs, joined
from bci.calibration.audit.verdict import worst
from bci.clock import STEP_RATE, steps
from bci.decoding.observation import Observation
from bci.dsp.conditioner import CONDITIONED_TYPES, Conditioner
from bci.dsp.reference import Referencing, chosen_reference
from bci.errors import BciError
from bci.recording.recording import Recording, Span
from bci.recording.side_channels import with_side_channels
from bci.recording.streams import DECODED

_MOST_STEPS = steps(600.0)
"""Audited together. More would cost memory, and let a good hour hide ten bad minutes."""
_LONGEST_STINT = steps(300.0)
_LEAST_STINT = steps(2.0)
_LEAST_STEPS = steps(10.0)
_BLOCK_SECONDS = 10


def audit_recorded_runs(recording: Recording) -> dict[str, Any]:
    """`targets_eyes` and `targets_muscles`: of each, the worst that any ten minutes show."""
    spans = recording.standing_spans
    if not spans:
        return dict.fromkeys(("targets_eyes", "targets_muscles"))
    try:
        block = _eye_block(recording)
        batches = _batches([piece for span in spans for piece in _pieces(span, recording)])
        audits = [(audit_runs(_stints(each, recording), block), each) for each in batches]
    except BciError as error:
        return _unknown(f"The runs cannot be audited. {error}")
    if not audits:
        return _unknown("The runs are too short to audit.")
    return {f"targets_{what}": _worst_of(audits, what) for what in ("eyes", "muscles")}


def _unknown(reason: str) -> dict[str, Any]:
    result = {"verdict": "unknown", "reason": reason, "advice": "", "runs": []}
    return {"targets_eyes": {**result, "stand_in": None}, "targets_muscles": result}


def _worst_of(audits: Sequence[tuple[Audit, list[Span]]], what: str) -> dict[str, Any]:
    results = [(asdict(getattr(audit, what)), spans) for audit, spans in audits]
    verdict = worst(result["verdict"] for result, _ in results)
    alike = [(result, spans) for result, spans in results if result["verdict"] == verdict]
    result, spans = max(alike, key=lambda each: each[0].get("stand_in") == "suspect")
    runs = sorted({span.phase.run for _, own in alike for span in own})
    return {**result, "axes": sorted({*"".join(s.phase.setup.axes for s in spans)}), "runs": runs}


def _pieces(span: Span, recording: Recording) -> list[Span]:
    """Cut at each gap and new decoder, and where it is too long."""
    cuts = {span.steps.start: span.samples.start, span.steps.stop: span.samples.stop}
    for marker in (*recording.markers_of("gap"), *recording.markers_of("decoder")):
        if span.steps.start < marker.step < span.steps.stop:
            cuts[marker.step] = marker.sample
    pieces = []
    for first, last in pairwise(sorted(cuts.items())):
        count = math.ceil((last[0] - first[0]) / _LONGEST_STINT)
        for start, stop in pairwise(
            np.linspace(first, last, count + 1).round().astype(int).tolist()
        ):
            rows, samples = slice(start[0], stop[0]), slice(start[1], stop[1])
            pieces.append(Span(span.phase, span.entry, rows, samples))
    return [each for each in pieces if _length(each) >= _LEAST_STINT]


def _batches(pieces: list[Span]) -> Iterator[list[Span]]:
    """Of one task each, and of about one length."""
    for _, of_task in groupby(pieces, key=lambda each: each.phase.task):
        own = list(of_task)
        lengths = np.array([_length(each) for each in own])
        if (total := lengths.sum()) >= _LEAST_STEPS:
            middles = (np.cumsum(lengths) - lengths / 2) / total
            numbers = (middles * math.ceil(total / _MOST_STEPS)).astype(int)
            for number in np.unique(numbers):
                yield [own[index] for index in np.flatnonzero(numbers == number)]


def _stints(pieces: list[Span], recording: Recording) -> list[Stint]:
    gains, changes = recording.stream(DECODED)[1][:, 2:], recording.markers_of("decoder")
    stints = []
    for piece in pieces:
        in_use = [each for each in changes if each.step <= piece.steps.start][-1]
        observation = _observed(piece, recording)
        rows = slice(piece.steps.start, piece.steps.start + len(observation.signals))
        decoder = recording.decoder_named(in_use.details["file"])
        stints.append(Stint(observation, decoder, piece.phase, recording.screen[rows], gains[rows]))
    return stints


def _eye_block(recording: Recording) -> Observation | None:
    """The last go at it."""
    spans = [span for span in recording.spans if span.phase.is_eye_block]
    own = [span for span in spans if span.entry == spans[-1].entry]
    # Every step is kept, since a step's number says whether the correction learnt from it.
    return joined([_observed(span, recording) for span in own]) if own else None


def _observed(span: Span, recording: Recording) -> Observation:
    info = recording.info
    picks = info.indices_of(*CONDITIONED_TYPES)
    names, types = (tuple(each[index] for index in picks) for each in (info.channels, info.types))
    conditioner = Conditioner(info.sfreq, types, recording.settings.guard)
    size = round(_BLOCK_SECONDS * info.sfreq)
    stop = min(span.samples.stop + math.ceil(info.sfreq / STEP_RATE), recording.n_samples)
    blocks = recording.eeg_blocks(span.samples.start, stop, size)
    reference = chosen_reference(names, types, recording.settings.channels)
    referencing = Referencing(reference, info.channels, info.sfreq)
    parts = [conditioner.process(referencing.process(block)[:, picks]) for block in blocks]
    screen = recording.screen[span.steps]
    signals = np.vstack([np.empty((0, len(picks))), *(each.signals for each in parts)])
    count = min(len(signals), len(screen))
    bad = np.vstack([np.empty((0, len(picks)), dtype=bool), *(each.bad for each in parts)])
    rows = np.arange(count)
    observation = Observation(
        names, types, signals[:count], bad[:count], screen[:count, :2], rows == 0
    )
    return with_side_channels(observation, span.steps.start + rows, recording)


def _length(span: Span) -> int:
    return int(span.steps.stop - span.steps.start)
