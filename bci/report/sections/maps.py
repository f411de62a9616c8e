"""Scalp maps, the lag profile and the sources, of one recording or averaged over several."""

from collections.abc import Iterator, Mapping
from typing import TypeVar

import numpy as np

from bci.analysis.maps import BrainSources, Maps
from bci.analysis.sources import SPACING, SourceMap
from bci.arrays import Floats
from bci.channels import channel_key, unpadded
from bci.clock import STEP_RATE
from bci.errors import InputError
from bci.report import published
from bci.report.brain import brain_figure
from bci.report.document import Block, Chart, Missing, Table
from bci.report.findings import BEST_RUN
from bci.report.scalp import MapRow, scalp_figure
from bci.report.style import BLUE, CHANCE, panels

T = TypeVar("T")
Phases = Mapping[str, Maps | str]
_MS_A_LAG = 1000 // STEP_RATE
_MOST_MAPS = 12


def scalp(phases: Phases, pattern_unit: str = "µV/cm") -> Iterator[Block]:
    made = _made(phases)
    yield (
        "These maps come from the published regression, whichever decoder drove the cursor. "
        "Weights also cancel noise, so a large one need not lie over a source. Patterns (Haufe "
        "et al. 2014) show what each channel does as the decoded cursor moves: read those."
    )
    if BEST_RUN in made:
        yield (
            "In a run the EEG itself moves the cursor, so its maps show whatever got through the "
            "decoder, blinks and noise included. The calibration is the better evidence."
        )
    yield from _missing(phases)
    try:
        yield from _scalp_charts(made, pattern_unit)
    except InputError as error:
        yield Missing(str(error))
    yield _lag_chart(made)
    yield Table("lag_profile", "%T of each lag.", _lag_rows(made), folded=True)
    yield Table("channels", "Each channel's weight and pattern.", _channel_rows(made), folded=True)


def sources(phases: Phases) -> Iterator[Block]:
    placed = _made({title: each.sources for title, each in _made(phases).items()})
    yield (
        f"sLORETA on a {SPACING:g} mm grid in a template sphere, which is no real head. "
        "A peak is good to a few centimetres at best, and noise has a peak too. With simulated "
        "dipoles the pattern's peak is mostly within 20 mm of the truth, and the published "
        "measure's is not: do not locate anything by the published measure."
    )
    rows: list[dict[str, object]] = []
    for title, found in placed.items():
        maps = _named(found, _made(phases)[title].axes)
        yield Chart(
            f"sources_{_file_name(title)}",
            f"{title}: the top {published.SOURCE_SHARE:.0%} of voxels, seen through the head, "
            "with a cross at the peak.",
            brain_figure(maps, published.SOURCE_SHARE),
            folded=bool(rows),
        )
        rows += [
            {"Phase": title, "Map": name, **dict(zip(("x", "y", "z"), each.peak, strict=True))}
            for name, each in maps.items()
        ]
    caption = "The peaks, in mm from the sphere's centre: x right, y to the nose, z up."
    yield Table("source_peaks", caption, rows, dict.fromkeys("xyz", ".0f"), folded=True)


def _made(phases: Mapping[str, T | str]) -> dict[str, T]:
    made = {title: each for title, each in phases.items() if not isinstance(each, str)}
    if not made:
        raise InputError(" ".join(dict.fromkeys(map(str, phases.values()))))
    return made


def _missing(phases: Phases) -> list[Missing]:
    return [Missing(f"{title}: {why}") for title, why in phases.items() if isinstance(why, str)]


def _named(found: BrainSources, axes: str) -> dict[str, SourceMap]:
    patterns = zip(axes, found.of_patterns, strict=True)
    return {
        **{f"Pattern of {axis}": each for axis, each in patterns},
        "Published measure: weighted correlation of sensors and voxels": found.published,
    }


def _scalp_charts(made: Mapping[str, Maps], pattern_unit: str) -> Iterator[Chart]:
    names = {channel_key(name): name for each in made.values() for name in each.channels}

    def on_all(maps: Maps, values: Floats) -> Floats:
        own = dict(zip(map(channel_key, maps.channels), values, strict=True))
        return np.transpose([own.get(key, np.full(values.shape[1], np.nan)) for key in names])

    weights, patterns = [], []
    for title, maps in made.items():
        lags = range(0, len(maps.shares), -(-len(maps.shares) // _MOST_MAPS))
        titles = [f"{lag * _MS_A_LAG} ms\n{maps.shares[lag]:.1f}%" for lag in lags]
        lengths = maps.lengths[:, lags] / np.nanmax(maps.lengths)
        weights.append(MapRow(title, on_all(maps, lengths), titles, limit=1))
        peaks = [unpadded(maps.channels[row]) for row in np.abs(maps.patterns).argmax(axis=0)]
        titles = [f"{axis}: largest at {name}" for axis, name in zip(maps.axes, peaks, strict=True)]
        patterns.append(MapRow(title, on_all(maps, maps.patterns), titles, pattern_unit))
    yield Chart(
        "patterns",
        "Activation patterns at the peak lag, for rightward (x) and upward (y) movement. The nose "
        "is up, and the left ear on the left.",
        scalp_figure(list(names.values()), patterns),
    )
    yield Chart(
        "weights",
        "As published: the length of each input's standardised weight vector, as a share of the "
        "largest, with the lag and its %T.",
        scalp_figure(list(names.values()), weights),
    )


def _lag_chart(made: Mapping[str, Maps]) -> Chart:
    with panels(1, len(made), height=2.3, width=4.5 * len(made)) as (figure, both):
        for axes, (title, maps) in zip(both, made.items(), strict=True):
            lags = np.arange(len(maps.shares)) * _MS_A_LAG
            axes.plot(lags, maps.shares, "o-", color=BLUE, label="Real path", zorder=3)
            axes.plot(
                lags, maps.null_shares.mean(axis=0), "--", color=CHANCE, label="Shifted paths"
            )
            axes.fill_between(lags, *_band(maps), color=CHANCE, alpha=0.25, linewidth=0)
            axes.set(
                title=title,
                xlabel="EEG before the movement (ms)",
                ylabel="Share of the weights, %T (%)",
                ylim=(0, None),
            )
    peaks = " ".join(
        f"{title}: the peak is {maps.shares.max():.1f}% at {maps.peak_lag * _MS_A_LAG} ms (p = "
        f"{maps.peak_p:.2f} for its height), and {maps.null_peak_share:.0%} of shifted paths peak "
        f"within {_MS_A_LAG} ms of it."
        for title, maps in made.items()
    )
    caption = (
        f"Each lag's share of the weights (%T), and the 95% band of shifted paths. {peaks} "
        f"Published: {published.PEAK_SHARE}% at {published.PEAK_LAG_MS} ms. A peak that shifted "
        "paths share comes from the likeness of neighbouring lags, not from the brain's timing."
    )
    return Chart("lag_profile", caption, figure)


def _band(maps: Maps) -> Floats:
    return np.asarray(np.percentile(maps.null_shares, [2.5, 97.5], axis=0))


def _lag_rows(made: Mapping[str, Maps]) -> list[dict[str, object]]:
    return [
        {
            "Phase": title,
            "Lag (ms)": lag * _MS_A_LAG,
            "%T": share,
            "Chance from": low,
            "Chance to": high,
        }
        for title, maps in made.items()
        for lag, (share, low, high) in enumerate(zip(maps.shares, *_band(maps), strict=True))
    ]


def _channel_rows(made: Mapping[str, Maps]) -> list[dict[str, object]]:
    return [
        {
            "Phase": title,
            "Channel": unpadded(name),
            "Weight at the peak lag": weight,
            **{f"Pattern {axis}": each for axis, each in zip(maps.axes, pattern, strict=True)},
        }
        for title, maps in made.items()
        for name, weight, pattern in zip(
            maps.channels, maps.lengths[:, maps.peak_lag], maps.patterns, strict=True
        )
    ]


def _file_name(title: str) -> str:
    return title.lower().replace(" ", "_")
