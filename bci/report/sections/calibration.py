"""The calibration: r against chance, the decoded trace, and what the subject was shown."""

from collections.abc import Iterator

import numpy as np

from bci.clock import STEP_RATE
from bci.errors import InputError
from bci.recording.recording import Recording
from bci.report import published
from bci.report.document import Block, Chart, Missing, Table
from bci.report.findings import Findings, VelocityTraces
from bci.report.series import cursor_velocity, phase_rows
from bci.report.style import BLUE, INK, panels

_BINS = 41


def calibration(findings: Findings, recording: Recording) -> Iterator[Block]:
    if result := findings.summary["calibration"]:
        on_cues = bool(result.get("accuracy"))
        keys = ("axes", "r", "r_chance", "p", "r_squared")
        rows = [
            {
                "Axis": axis,
                "r": r,
                "Chance": chance,
                "p": p,
                **({} if on_cues else {"R²": r2, "Published r": published.R.get(axis)}),
            }
            for axis, r, chance, p, r2 in zip(*(result[key] for key in keys), strict=True)
        ]
        if findings.calibration is None:
            yield "These figures came with the decoder. They were not measured on this recording."
        caption = (
            f"Held-out accuracy of the {result['preset']} decoder, from {len(result['channels'])} "
            f"channels and {result['seconds_used']:.0f} s. "
        ) + ("r is taken over the cues." if on_cues else "R² also counts errors of scale.")
        yield Table("calibration", caption, rows, {"p": ".3f"})
        yield from result["warnings"]  # some say that these figures flatter the decoder
    if traces := findings.traces:
        yield Missing(traces) if isinstance(traces, str) else _traces(traces)
    if len(phase_rows(recording, lambda phase: phase.task.fitted_on == "path")):
        yield _histograms(recording)
    elif not result:
        raise InputError("The subject was shown no calibration.")


def _traces(traces: VelocityTraces) -> Chart:
    every = 5  # ample for a 1 Hz signal
    time = np.arange(len(traces.observed))[::every] / STEP_RATE
    with panels(len(traces.axes), height=1.9) as (figure, rows):
        for index, axes in enumerate(rows):
            axes.plot(time, traces.observed[::every, index], color=INK, lw=1, label="Measured")
            axes.plot(time, traces.decoded[::every, index], color=BLUE, label="Decoded")
            axes.set(
                ylabel=f"{traces.axes[index]} velocity (cm/s)",
                xlabel="Time (s)",
                xlim=(0, time[-1]),
            )
    caption = (
        f"The first {time[-1]:.0f} s of the calibration, not the best. Each part is decoded by a "
        "fit that did not see it, and both traces are smoothed as for r."
    )
    return Chart("traces", caption, figure)


def _histograms(recording: Recording) -> Chart:
    rows = phase_rows(recording, lambda phase: phase.task.fitted_on == "path")
    positions, velocities = recording.screen[rows, :2], cursor_velocity(recording)[rows]
    half, fastest = recording.settings.workspace.size / 2, np.abs(velocities).max() or 1
    with panels(1, 2, height=2.0) as (figure, both):
        shown = ((positions, half, "Position (cm)"), (velocities, fastest, "Velocity (cm/s)"))
        for axes, (values, end, label) in zip(both, shown, strict=True):
            for name, axis in zip("xy", values.T, strict=True):
                counts, edges = np.histogram(axis, _BINS, (-end, end))
                axes.stairs(100 * counts / len(axis), edges, label=name, linewidth=1.3)
            axes.set(xlabel=label, ylabel="Time (%)")
    caption = (
        "The cursor that the subject watched. The published path covered the workspace about "
        "evenly, and its velocities had a sharp peak at zero and heavy tails."
    )
    return Chart("histograms", caption, figure)
