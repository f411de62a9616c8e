"""A methods paragraph, filled in from the settings and from what was really run."""

from collections import Counter
from collections.abc import Iterator

from bci.channels import unpadded
from bci.clock import STEP_RATE
from bci.decoding.cued_fit import HasParts
from bci.decoding.method import DecoderMethod
from bci.decoding.paper.method import Paper
from bci.decoding.quick_paths import QuickOnCues, QuickOnPaths
from bci.errors import listing
from bci.recording.recording import Recording
from bci.report import published
from bci.report.findings import Findings
from bci.settings import Settings
from bci.tasks.chance import SURROGATES_OF_A_TABLE


def methods(findings: Findings, recording: Recording) -> Iterator[str]:
    counted: Counter[str] = Counter()
    runs = [
        each for each in recording.standing_spans if each.phase.name == findings.summary["task"]
    ]
    for span in recording.spans:
        if not span.phase.is_scored or span in runs:
            counted[span.phase.task.activity] += span.steps.stop - span.steps.start
    lengths = {activity: f"{count / STEP_RATE:.0f} s" for activity, count in counted.items()}
    sentences = [*_signals(recording), *_decoder(findings, recording, lengths)]
    if "explore" in lengths:
        sentences.append(f"Practice without targets lasted {lengths['explore']}.")
    if findings.control.centres:
        sentences += _task(findings, lengths["aim"])
    elif findings.control.runs:
        sentences.append(
            f'The task "{findings.summary["task"]}" ran for {lengths["aim"]}. Chance came from '
            "runs in which the same decoded velocity, shifted in time, met new targets."
        )
    yield " ".join(sentences)
    yield f"The published figures are from {published.CITATION}."


def _signals(recording: Recording) -> Iterator[str]:
    info = recording.info
    kinds = [kind for kind in ("eeg", "eog", "emg") if kind in info.types]
    counts = listing(f"{info.types.count(kind)} {kind.upper()}" for kind in kinds)
    source = {"live": "", "file": ", played from a file,"}.get(info.origin, f", all {info.origin},")
    yield f"{counts} channels{source} were recorded at {info.sfreq:g} Hz."
    yield f"Decoding ran at {STEP_RATE} Hz."
    for extra in recording.extras:
        yield f"{listing(extra.channels)} came from a further stream at {extra.sfreq:g} Hz."


def _decoder(findings: Findings, recording: Recording, lengths: dict[str, str]) -> Iterator[str]:
    if not findings.summary["decoder"]:
        return
    decoder = recording.decoder_named(findings.summary["decoder"])
    settings, method = findings.settings, decoder.method
    if findings.is_own_calibration and "imagine" in lengths:
        yield f"For {lengths['imagine']} the subject imagined movements on cue, with rest between."
    elif findings.is_own_calibration:
        yield (
            f"For {lengths['follow']} the subject watched a moving cursor, and was asked to "
            "imagine following it with the right arm."
        )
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
    if findings.is_own_calibration:
        yield from _scoring(method, settings, on_cues="imagine" in lengths)
    if refits := sum(each.reason == "adapted" for each in recording.decoder_changes):
        yield f"The decoder was refitted on closed-loop trials between runs ({refits} in all)."


def _scoring(method: DecoderMethod, settings: Settings, *, on_cues: bool) -> Iterator[str]:
    folds = f"{settings.decoder.folds} contiguous held-out folds"
    if on_cues:
        yield f"Pearson's r of each cue's mean output with its side was taken over {folds}."
        null = f"{settings.chance.shifts} shuffles of the cues within each run"
    else:
        smoothing = f"after smoothing at {settings.decoder.cutoff_hz:g} Hz"
        yield f"Pearson's r was averaged over {folds}, {smoothing}."
        null = f"{settings.chance.shifts} circular shifts of the path"
    if isinstance(method, QuickOnPaths | QuickOnCues | HasParts):
        yield f"It was tested against refits to {null}."
    else:
        yield f"It was tested against {null}, with no refits, and that null was widened by √2."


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
