"""The target task: tables, paths, the learning curve and the initial direction."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from bci.analysis.curves import PARAMETERS, fit_double_exponential
from bci.analysis.paths import mean_direction
from bci.arrays import Floats
from bci.calibration.audit.verdict import beside_hit_rate
from bci.errors import InputError
from bci.report import published
from bci.report.control import Control, TargetScore, estimate, home_radius
from bci.report.document import Block, Chart, Table, shown
from bci.report.findings import Findings
from bci.report.style import BLUE, CHANCE, DIRECTION_COLOURS, INK, ORANGE, panels
from bci.settings.protocol import WorkspaceSettings
from bci.tasks.task import Point

_MOST_SINGLE_PATHS = 12
_NO_TRIALS = "No trial was scored: the run ended before the first, or had no target runs."


def targets(findings: Findings) -> Iterator[Block]:
    control = findings.control
    if not control.runs:
        raise InputError(_NO_TRIALS)
    yield f"The audit of these runs gives {beside_hit_rate(findings.summary)}."
    tasks = list(findings.summary["tasks"].items())
    if not control.centres:
        yield from _scores(tasks)
        return
    rates = np.array([run.score["hit_rate"] for run in control.runs])
    bounds = np.array([run.score["hit_rate_interval"] for run in control.runs]).T
    yield overview(
        {name: control.paths_to(name) for name in control.centres},
        control.centres,
        findings.settings.workspace,
        np.array(
            [
                [run.number, run.score["hit_rate"], run.score["hit_rate_chance"]]
                for run in control.runs
            ]
        ),
        np.abs(bounds - rates),
        ("hits", "95% intervals"),
    )
    yield per_target([run.targets for run in control.runs], "runs")
    percent = dict.fromkeys(("Hit rate (%)", "Chance (%)"), ".0f")
    yield Table(
        "runs",
        f"Each run. The best, by hit rate, is run {control.best_run}.",
        [_run_row(Control([run], control.bits)) for run in control.runs],
        {**percent, "p": ".3f"},
    )
    yield from _scores(tasks[1:])


def _scores(tasks: Sequence[tuple[str, Mapping[str, Any]]]) -> Iterator[Block]:
    rows = [
        {
            "Task": name,
            "Score": each["score_name"],
            "Trials": each["n_scored"],
            "Result (%)": 100 * each["score"],
            "Chance (%)": 100 * each["score_chance"],
            "p": each["score_p"],
        }
        for name, each in tasks
        if each["n_scored"]
    ]
    if rows:
        forms = {"Result (%)": ".0f", "Chance (%)": ".0f", "p": ".3f"}
        yield Table("tasks", "Each task has its own score and chance level.", rows, forms)


def per_target(scores: Sequence[Mapping[str, TargetScore]], over: str) -> Table:
    """`scores` has one entry for each of what the means are `over`."""
    rows, as_published = [], set(scores[0]) == set(published.HIT_RATES)
    for name in scores[0]:
        own = [each[name] for each in scores]
        rate = estimate(100 * each.hit_rate for each in own)
        time = estimate(each.movement_time for each in own)
        rows.append(
            {
                "Target": name,
                "Hit rate (%)": rate.mean,
                "SE (%)": rate.error,
                "Chance (%)": estimate(100 * each.hit_rate_chance for each in own).mean,
                "Published (%)": 100 * published.HIT_RATES[name] if as_published else None,
                "Movement time (s)": time.mean,
                "SE (s)": time.error,
                "Chance (s)": estimate(each.movement_time_chance for each in own).mean,
            }
        )
    caption = f"Each target: mean and standard error (SE) over {over} (n = {len(scores)})."
    if as_published:
        caption += (
            f" Published over all targets: {100 * published.HIT_RATE:.0f} ± "
            f"{published.HIT_RATE_ERROR:.0%}, in {published.MOVEMENT_TIME} ± "
            f"{published.MOVEMENT_TIME_ERROR} s."
        )
    return Table("targets", caption, rows, {key: ".0f" for key in rows[0] if "%" in key})


def overview(
    paths: Mapping[str, Sequence[Floats]],
    centres: Mapping[str, Point],
    workspace: WorkspaceSettings,
    runs: Floats,
    bars: Floats,
    words: tuple[str, str],
) -> Chart:
    """`runs` holds a number, hit rate and chance a row. `words` name the paths and the bars."""
    with panels(1, 2, height=3.6) as (figure, (workspace_axes, curve)):
        _draw_paths(workspace_axes, paths, centres, workspace)
        fitted = _draw_curve(curve, runs, bars, set(centres) == set(published.HIT_RATES))
    drawn = (
        f"the mean path to each target (thick), over n {words[0]} (some shown thin)"
        if any(paths.values())
        else "there is no mean path, since no target was hit"
    )
    caption = f"Left: {drawn}. Right: hit rate over runs, with {words[1]}. {fitted}"
    return Chart("paths_and_hit_rate", caption, figure)


def directions(findings: Findings) -> Iterator[Block]:
    runs = findings.control.runs
    if not runs:
        raise InputError(_NO_TRIALS)
    if not findings.control.centres:
        raise InputError("This task has no fixed targets to measure a direction against.")
    radius = home_radius(findings.settings.workspace)
    if not np.isfinite([each.direction_error for run in runs for each in run.movements]).any():
        raise InputError(f"The cursor never went {radius:.1f} cm from the centre.")
    rows = []
    for run in runs:
        own = [each.direction_error for each in run.movements]
        rows.append(direction_row(run.number, run.rotation, "Trials", own, list(map(abs, own))))
    yield Table(
        "initial_direction",
        f"The angle from the target's direction to the cursor, 80 ms after it is {radius:.1f} cm "
        "from the centre (half way), in hits and misses. Anticlockwise is positive. A rotation "
        "pulls the mean error towards itself, until the subject adapts.",
        rows,
        dict.fromkeys(rows[0], ".0f"),
    )
    with panels(height=2.2) as (figure, (axes,)):
        trials = [(run.rotation, each.direction_error) for run in runs for each in run.movements]
        rotations, errors = np.transpose(trials)
        numbers = np.arange(1, len(trials) + 1)
        axes.plot(numbers, errors, "o", label="Initial directional error")
        wrapped = 180 - (180 - rotations) % 360
        axes.stairs(
            wrapped, np.arange(len(trials) + 1) + 0.5, baseline=None, color=ORANGE, label="Rotation"
        )
        axes.set(
            xlabel="Scored trial", ylabel="Angle (°)", ylim=(-190, 190), yticks=range(-180, 181, 90)
        )
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    yield Chart("initial_direction", "Trial by trial.", figure, folded=not rotations.any())


def direction_row(
    run: int, rotation: float, counted: str, errors: Sequence[float], sizes: Sequence[float]
) -> dict[str, object]:
    """`errors` and their `sizes` have one value for each of what is `counted`."""
    mean, error = mean_direction(errors)
    size = estimate(sizes)
    return {
        "Run": run,
        "Rotation (°)": rotation,
        counted: size.count,
        "Mean error (°)": mean,
        "SE (°)": error,
        "Mean size of error (°)": size.mean,
        "Chance size (°)": 90.0,  # of any direction, to targets that lie evenly round
    }


def _run_row(control: Control) -> dict[str, object]:
    (run,) = control.runs
    score = run.score
    return {
        "Run": run.number,
        "Hits": score["n_hits"],
        "Trials": score["n_scored"],
        "Hit rate (%)": 100 * score["hit_rate"],
        "Chance (%)": 100 * score["hit_rate_chance"],
        "p": score["hit_rate_p"],
        "Hits a minute": score["hits_per_minute"],
        "Chance a minute": score["hits_per_minute_chance"],
        "Movement time (s)": control.movement_time[0],
        "Chance (s)": control.movement_time[1],
    }


def _draw_paths(
    axes: Axes,
    paths: Mapping[str, Sequence[Floats]],
    centres: Mapping[str, Point],
    workspace: WorkspaceSettings,
) -> None:
    half, side = workspace.size / 2, workspace.target_side
    for name, own in paths.items():
        colour = DIRECTION_COLOURS.get(name, BLUE)
        x, y = centres[name]
        axes.add_patch(
            Rectangle((x - side / 2, y - side / 2), side, side, color=colour, alpha=0.25, lw=0)
        )
        axes.text(x, y, f"n={len(own)}", ha="center", va="center", size=6.5, zorder=4)
        for path in own[:: len(own) // _MOST_SINGLE_PATHS + 1]:
            axes.plot(*path.T, color=colour, linewidth=0.5, alpha=0.35)
        if own:
            axes.plot(*np.mean(own, axis=0).T, color=colour, linewidth=2.5, zorder=3)
    axes.set(xlim=(-half, half), ylim=(-half, half), aspect="equal", title="Paths")
    axes.set(xlabel="x (cm)", ylabel="y (cm)")
    axes.spines[:].set_visible(True)


def _draw_curve(axes: Axes, runs: Floats, bars: Floats, as_published: bool) -> str:
    numbers, rates, chance = runs.T
    fit = fit_double_exponential(numbers, rates)
    axes.errorbar(
        numbers, 100 * rates, 100 * bars, fmt="o", color=BLUE, capsize=3, label="Hit rate"
    )
    axes.plot(numbers, 100 * chance, "s--", color=CHANCE, label="Chance")
    if as_published:
        axes.axhline(100 * published.HIT_RATE, color=INK, linestyle=":", lw=1, label="Published")
    if fit:
        fine = np.linspace(numbers[0], numbers[-1], 100)
        axes.plot(fine, 100 * fit(fine), color=BLUE, linewidth=1, label="Fit")
    axes.set(xlabel="Run", ylabel="Hit rate (%)", ylim=(-3, 103), xlim=(0.5, numbers[-1] + 0.5))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, fontsize=8, columnspacing=1)
    if fit is None:
        return (
            f"A double exponential has {PARAMETERS} parameters, so there are too few runs to fit."
        )
    caveat = fit.caveat or f"It has {PARAMETERS} parameters for {fit.points} points."
    return f"The double-exponential fit has R² = {shown(fit.r_squared)}. {caveat}"
