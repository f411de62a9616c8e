"""Scalp maps, seen from above with the nose up, for EEG and MEG."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.interpolate import RBFInterpolator
from scipy.spatial import KDTree

from bci.analysis.sensors import Sensors, located, names_of
from bci.arrays import Floats
from bci.channels import unpadded
from bci.electrodes import flat_positions
from bci.report.figure_numbers import give_numbers
from bci.report.style import INK, SIGNED, SIZES, WIDTH, canvas

LEAST_SENSORS = 3
_PIXELS = 80
_CELL = 1.2
"""Half the side of a map's square, in head radii."""
_REACH = 0.32
"""Head radii from the nearest sensor, beyond which a dense cap's map is left blank."""
_LABEL_WIDTH, _BAR_WIDTH, _TITLE_HEIGHT, _LARGEST = 0.9, 0.75, 0.36, 1.5


@dataclass(frozen=True)
class MapRow:
    """Maps that share a colour scale."""

    label: str
    values: Floats
    """(maps, sensors). A sensor that is NaN throughout is left out."""
    titles: Sequence[str]
    unit: str = ""
    limit: float | None = None
    """The scale's end. Without it, the largest size in the row."""
    signed: bool = False
    """The scale lies about zero, even where no value is negative."""


def scalp_figure(sensors: Sensors, rows: Sequence[MapRow]) -> Figure:
    """A row with a negative value gets a scale about zero. Sensors with no position are left out.

    Raises `InputError` where too few have one.
    """
    known, directions = located(sensors, LEAST_SENSORS, "A scalp map")
    positions = flat_positions(directions)
    positions /= max(1.0, np.hypot(*positions.T).max())
    columns = max(len(row.values) for row in rows)
    side = min(_LARGEST, (WIDTH - _LABEL_WIDTH - _BAR_WIDTH) / columns)
    width = _LABEL_WIDTH + columns * side + _BAR_WIDTH
    pitch = side + _TITLE_HEIGHT
    height = len(rows) * pitch
    with canvas(height, width) as figure:
        for index, row in enumerate(reversed(rows)):
            bottom, tall = index * pitch / height, side / height
            # One axes a row: an axes for each map would take ten times as long.
            axes = figure.add_axes(
                (_LABEL_WIDTH / width, bottom, len(row.values) * side / width, tall)
            )
            present = np.isfinite(row.values[:, known]).any(axis=0)
            values = np.nan_to_num(row.values[:, known][:, present])
            spread = _spreading(positions[present])
            limit = row.limit or float(np.abs(values).max(initial=0)) or 1.0
            low, colours = (-limit, SIGNED) if row.signed or (values < 0).any() else (0.0, SIZES)
            image = axes.imshow(
                np.hstack([spread @ each for each in values]),
                extent=(-_CELL, (2 * len(values) - 1) * _CELL, -_CELL, _CELL),
                origin="lower",
                interpolation="none",
                cmap=colours,
                vmin=low,
                vmax=limit,
            )
            _draw_heads(axes, positions[present], row, dot=min(2.0, 1.6 * side))
            place = (
                1 - (_BAR_WIDTH - 0.08) / width,
                bottom + 0.12 * tall,
                0.08 / width,
                0.76 * tall,
            )
            bar = figure.colorbar(image, figure.add_axes(place), ticks=[low, limit], format="%.3g")
            bar.ax.tick_params(labelsize=7)
            bar.ax.text(2.2, 0.5, row.unit, size=7, va="center", transform=bar.ax.transAxes)
    give_numbers(figure, list(_numbers(sensors, rows)))
    return figure


def _numbers(sensors: Sensors, rows: Sequence[MapRow]) -> Iterator[dict[str, object]]:
    for row in rows:
        for title, values in zip(row.titles, row.values.tolist(), strict=True):
            for name, value in zip(names_of(sensors), values, strict=True):
                where = {"Row": row.label, "Map": title, "Channel": unpadded(name)}
                yield {**where, "Value": value, "Unit": row.unit}


def _spreading(positions: Floats) -> Floats:
    """(rows, columns, sensors): turns the sensors' values into an image, blank far from them."""
    if len(positions) < 2:
        return np.full((_PIXELS, _PIXELS, len(positions)), np.nan)
    line = ((np.arange(_PIXELS) + 0.5) / _PIXELS * 2 - 1) * _CELL
    pixels = np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2)
    # A little smoothing lets sensors share a place, as MEG's pairs of gradiometers do.
    each = RBFInterpolator(positions, np.eye(len(positions)), kernel="linear", smoothing=1e-6)
    spread = each(pixels)
    tree = KDTree(positions)
    reach = max(_REACH, 0.75 * float(np.median(tree.query(positions, k=2)[0][:, 1])))
    spread[(tree.query(pixels)[0] > reach) | (np.hypot(*pixels.T) > 1)] = np.nan
    return np.asarray(spread.reshape(_PIXELS, _PIXELS, -1))


def _draw_heads(axes: Axes, positions: Floats, row: MapRow, dot: float) -> None:
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 49))
    outline = np.concatenate((circle, [np.nan, -0.14 + 0.99j, 1.15j, 0.14 + 0.99j, np.nan]))
    centres = 2 * _CELL * np.arange(len(row.values))[:, None]
    heads, dots = (centres + outline).ravel(), (centres + positions @ [1, 1j]).ravel()
    axes.plot(heads.real, heads.imag, color=INK, linewidth=0.8, scalex=False, scaley=False)
    axes.plot(dots.real, dots.imag, ".", color=INK, ms=dot, mew=0, scalex=False, scaley=False)
    for centre, title in zip(centres[:, 0], row.titles, strict=True):
        axes.text(centre, _CELL, title, ha="center", va="bottom", size=7.5)
    axes.text(-_CELL - 0.1, 0, row.label, ha="right", va="center", size=8)
    axes.set_axis_off()
