"""A methods paragraph, filled in from the settings and from what was really run."""

from collections.abc import Iterable, Iterator

from bci.channels import unpadded
from bci.clock import STEP_RATE
from bci.decoding.paper.method import Paper
from bci.errors import listing
from bci.recording.recording import Recording, Span
from bci.report import published
from bci.report.findings import Findings
from bci.settings import Settings
from bci.tasks.chance import SURROGATES_OF_A_TABLE

_CALIBRATIONS = {
    "cues": "imagined movements on cue, with rest between",
    "path": "watched a moving cursor, and was asked to imagine following it with the right arm",
}


def methods(findings: Findings, recording: Recording) -> Iterator[str]:
    task = findings.summary["task"]
    runs = _length(span for span in recording.standing_spans if span.phase.name == task)
    sentences = [*_signals(recording), *_decoder(findings, recording)]
    if practice := [span for span in recording.spans if span.phase.task.activity == "explore"]:
        sentences.append(f"Practice without targets lasted {_length(practice)}.")
    if findings.control.centres:
        sentences += _task(findings, runs)
    elif findings.control.runs:
        sentences.append(
            f'The task "{task}" ran for {runs}. Chance came from runs in which the same decoded '
            "velocity, shifted in time, met new targets."
        )
    yield " ".join(sentences)
    yield f"The published figures are from {published.CITATION}."


def _length(spans: Iterable[Span]) -> str:
    return f"{sum(span.steps.stop - span.steps.start for span in spans) / STEP_RATE:.0f} s"


def _signals(recording: Recording) -> Iterator[str]:
    info = recording.info
    kinds = [kind for kind in ("eeg", "eog", "emg") if kind in info.types]
    counts = listing(f"{info.types.count(kind)} {kind.upper()}" for kind in kinds)
    source = {"live": "", "file": ", played from a file,"}.get(info.origin, f", all {info.origin},")
    yield f"{counts} channels{source} were recorded at {info.sfreq:g} Hz."
    yield f"Decoding ran at {STEP_RATE} Hz."
    for extra in recording.extras:
        yield f"{listing(extra.channels)} came from a further stream at {extra.sfreq:g} Hz."


def _decoder(findings: Findings, recording: Recording) -> Iterator[str]:
    if not findings.summary["decoder"]:
        return
    decoder = recording.decoder_named(findings.summary["decoder"])
    method, calibration = decoder.method, findings.calibration
    fitted_on = "cues" if calibration and calibration.get("cues") else "path"
    if calibration:
        shown = (span for span in recording.spans if span.phase.task.fitted_on == fitted_on)
        yield f"For {_length(shown)} the subject {_CALIBRATIONS[fitted_on]}."
    else:
        yield "The decoder had been calibrated in another recording."
    if decoder.eye_projection is not None:
        yield "The eyes' subspace, learnt in a guided block, was projected out of the EEG."
    if decoder.reference is not None:
        electrodes = listing(map(unpadded, decoder.reference.electrodes))
        yield f"The EEG was re-referenced to the mean of {electrodes}."
    channels = decoder.model_channels
    inputs = f"{len(channels)} channels ({', '.join(map(unpadded, channels))})"
    if isinstance(method, Paper):
        yield (
            f"The published decoder took {inputs}. They were differenced and low-passed (causal "
            f"Butterworth of order {method.order} at {method.cutoff_hz:g} Hz), and velocity was "
            f"regressed on lags 0 to {method.lags - 1} by least squares. The weights of the best "
            "fold went online, with the same low-pass on their output."
        )
    else:
        own_words = f' ("{text.rstrip(".")}")' if (text := method.description()) else ""
        yield f"The {method.name} decoder{own_words} took {inputs}."
    if calibration:
        yield from _scoring(findings.settings, findings.null_widening, on_cues=fitted_on == "cues")
    if refits := sum(each.reason == "adapted" for each in recording.decoder_changes):
        yield f"The decoder was refitted on closed-loop trials between runs ({refits} in all)."


def _scoring(settings: Settings, widening: float | None, *, on_cues: bool) -> Iterator[str]:
    folds = f"{settings.decoder.folds} contiguous held-out folds"
    if on_cues:
        yield f"Pearson's r of each cue's mean output with its side was taken over {folds}."
        null = f"{settings.chance.shifts} shuffles of the cues within each run"
    else:
        smoothing = f"after smoothing at {settings.decoder.cutoff_hz:g} Hz"
        yield f"Pearson's r was averaged over {folds}, {smoothing}."
        null = f"{settings.chance.shifts} circular shifts of the path"
    if widening == 1:
        null = f"refits to {null}"
    elif widening:
        null += f", with no refits, and that null was widened by a factor of {widening:.2f}"
    yield f"It was tested against {null}."


def _task(findings: Findings, length: str) -> Iterator[str]:
    workspace, targets, runs = (
        findings.settings.workspace,
        findings.settings.targets,
        findings.control.runs,
    )
    gains, scale = findings.summary["gains"], findings.summary["workspace_scale"] or 1
    hit = f"{targets.dwell_seconds:g} s on the target" if targets.dwell_seconds else "a touch"
    yield (
        f"In {len(runs)} {'run' if len(runs) == 1 else 'runs'} of {length} in all, a cursor "
        f"{scale * workspace.cursor_diameter:.3g} cm across was steered from the centre of a "
        f"{scale * workspace.size:.3g} cm square to one of "
        f"{len(findings.control.centres)} targets of "
        f"{scale * workspace.target_side:.3g} cm near its edges. A hit was {hit} within "
        f"{targets.timeout_seconds:g} s. The last gains were "
        f"{gains['x']:.3g} (x) and {gains['y']:.3g} (y)."
    )
    if rotated := [f"{run.rotation:g}° in run {run.number}" for run in runs if run.rotation]:
        yield f"The cursor was rotated anticlockwise by {listing(rotated, most=len(rotated))}."
    yield (
        f"Chance came from {SURROGATES_OF_A_TABLE} surrogate sessions, in which the same decoded "
        "velocity, shifted in time, met new targets. Path efficiency is the straight distance "
        "over the distance travelled. Throughput is the index of difficulty, "
        f"{findings.control.bits:.2f} bits, over the mean movement time of the hits."
    )
