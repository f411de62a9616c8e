"""A calibration on cues: what the rhythms did, where, and which cues the decoder confuses."""

from collections.abc import Iterator

import numpy as np

from bci.analysis.confusion import Confusion
from bci.analysis.rhythms import BANDS, FREQUENCIES, Rhythms
from bci.channels import channel_key, unpadded
from bci.decoding.cues import SIDES
from bci.errors import InputError
from bci.report.document import Block, Chart, Missing, Table
from bci.report.figure_numbers import give_numbers
from bci.report.scalp import MapRow, scalp_figure
from bci.report.style import CHANCE, DIRECTION_COLOURS, SIZES, WIDTH, canvas, panels
from bci.tasks.cues import MOVEMENTS

_HAND_AND_FOOT_SITES = ("C3", "CZ", "C4")
_BAND_TITLES = [f"{name}, {low:g} to {high:g} Hz" for name, (low, high) in BANDS.items()]
_ROW_INCHES = 0.125


def rhythms(found: Rhythms | str, confusion: Confusion | str) -> Iterator[Block]:
    yield Missing(confusion) if isinstance(confusion, str) else _confusion(confusion)
    if isinstance(found, str):
        raise InputError(found)
    yield _courses(found)
    yield _r_squared(found)
    yield _changes(found)
    yield _patterns(found)


def _cue_title(name: str) -> str:
    return f"{MOVEMENTS[name]} ({name})" if name in MOVEMENTS else "Rest"


def _confusion(confusion: Confusion) -> Table:
    headings = ["Stayed (%)" if way == "rest" else f"To the {way} (%)" for way in confusion.went]
    rows: list[dict[str, object]] = [
        {"Cue": _cue_title(name), "Cues": count, **dict(zip(headings, 100 * shares, strict=True))}
        for name, count, shares in zip(
            confusion.asked, confusion.counts.sum(axis=1), confusion.shares, strict=True
        )
    ]
    rows.append({"Cue": "Chance", **dict(zip(headings, 100 * confusion.chance, strict=True))})
    caption = (
        "Which way the cursor would have gone for each cue, by fits that did not see that cue. It "
        "stayed where its speed was under half the median for the sides. Chance is what every row "
        "would hold if the cursor took no notice of the cue."
    )
    return Table("confusion", caption, rows, dict.fromkeys(headings, ".0f"))


def _shown_channels(found: Rhythms) -> list[int]:
    """C3, Cz and C4, which are chosen beforehand. On another cap, those with the largest r²."""
    keys = [channel_key(name) for name in found.channels]
    usual = [keys.index(site) for site in _HAND_AND_FOOT_SITES if site in keys]
    return usual or sorted(np.argsort(-found.r_squared.max(axis=(0, 2)))[:3].tolist())


def _courses(found: Rhythms) -> Chart:
    channels = _shown_channels(found)
    with panels(len(BANDS), len(channels), height=2.1) as (figure, all_axes):
        for index, axes in enumerate(all_axes):
            band, column = divmod(index, len(channels))
            at = (slice(None), band, channels[column])
            axes.axhline(0, color=CHANCE, lw=0.8)
            axes.axvline(0, color=CHANCE, lw=0.8)
            for name, course in found.courses.items():
                mean, error, colour = (
                    course[at],
                    found.course_errors[name][at],
                    DIRECTION_COLOURS[name],
                )
                axes.plot(found.times, mean, color=colour, label=_cue_title(name))
                band_of_error = (found.times, mean - error, mean + error)
                axes.fill_between(*band_of_error, color=colour, alpha=0.18, lw=0)
            axes.set(
                title=f"{unpadded(found.channels[channels[column]])}: {_BAND_TITLES[band]}",
                xlabel="Time from the cue (s)",
                ylabel="Power change (%)",
            )
        limits = [axes.get_ylim() for axes in all_axes]
        for axes in all_axes:
            axes.set_ylim(np.min(limits), np.max(limits))
    caption = (
        f"Power against {found.baseline}, with its standard error over the cues. An imagined hand "
        "should lower it over the opposite side of the head: the right hand at C3, the left at C4."
    )
    return Chart("power_over_time", caption, figure)


def _r_squared(found: Rhythms) -> Chart:
    names = [unpadded(name) for name in found.channels]
    tall = max(len(names) * _ROW_INCHES, 1.2)
    height, across = tall + 0.85, (WIDTH - 0.9) / 2
    width, step = across * len(found.axes) + 0.9, FREQUENCIES[1] - FREQUENCIES[0]
    extent = (FREQUENCIES[0] - step / 2, FREQUENCIES[-1] + step / 2, len(names) - 0.5, -0.5)
    highest = max(found.r_squared.max(), found.r_squared_chance.max())
    with canvas(height, width) as figure:
        for index, axis in enumerate(found.axes):
            place = ((index * across + 0.8) / width, 0.5 / height, (across - 0.9) / width)
            axes = figure.add_axes((*place, tall / height))
            squares = found.r_squared[index]
            image = axes.imshow(squares, SIZES, vmin=0, vmax=highest, aspect="auto", extent=extent)
            rows, columns = np.nonzero(squares > found.r_squared_chance[index])
            axes.plot(FREQUENCIES[columns], rows, ".", color="white", mec="black", mew=0.4, ms=5)
            axes.set(xlabel="Frequency (Hz)", ylabel="Channel", title=" against ".join(SIDES[axis]))
            axes.set_yticks(range(len(names)), names, size=6.5)
        bar = figure.add_axes((1 - 0.8 / width, 0.5 / height, 0.1 / width, min(tall, 2) / height))
        figure.colorbar(image, bar, label="r² (share of variance)")
    give_numbers(
        figure,
        [
            {"Axis": axis, "Channel": name, "Frequency (Hz)": hertz, "r²": value, "Chance": chance}
            for axis, own, chance in zip(
                found.axes, found.r_squared, found.r_squared_chance, strict=True
            )
            for name, spectrum in zip(names, own, strict=True)
            for hertz, value in zip(FREQUENCIES, spectrum, strict=True)
        ],
    )
    chances = zip(found.axes, found.r_squared_chance, strict=True)
    caption = (
        "How much of the variance in log power the cue's side explains. A dot marks what beats "
        "chance, which is the 95th percentile of a map's largest value under shuffled cues: "
        f"{', '.join(f'{chance:.2f} for {axis}' for axis, chance in chances)}."
    )
    return Chart("r_squared", caption, figure)


def _changes(found: Rhythms) -> Chart:
    titles = [_cue_title(name).replace(" (", "\n(") for name in found.changes]
    by_band = np.stack(list(found.changes.values()), axis=1)
    rows = [
        MapRow(name, values, titles, "%", signed=True)
        for name, values in zip(BANDS, by_band, strict=True)
    ]
    caption = (
        f"Power during each cue, against {found.baseline}. Blue is a fall. The nose is up, and the "
        "left ear on the left. A rise at the rim of the cap is more likely muscle than brain."
    )
    return Chart("power_on_the_scalp", caption, scalp_figure(found.channels, rows))


def _patterns(found: Rhythms) -> Chart:
    rows = [
        MapRow(f"To the\n{SIDES[axis][1]}", values, _BAND_TITLES, "dB", signed=True)
        for axis, values in zip(found.axes, found.patterns, strict=True)
    ]
    caption = (
        "Activation patterns (Haufe et al. 2014): how each channel's power goes with the decoded "
        "velocity, for one standard deviation of it. Read them only for an axis that beats chance."
    )
    return Chart("rhythm_patterns", caption, scalp_figure(found.channels, rows))
