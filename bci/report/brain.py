"""Source maps, as views through the template sphere."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bci.analysis.lead_fields import HEAD_RADIUS
from bci.analysis.sources import BRAIN_RADIUS, SPACING, SourceMap
from bci.arrays import Floats
from bci.report.figure_numbers import give_numbers
from bci.report.style import CHANCE, INK, SIZES, WIDTH, canvas

_VIEWS = (
    ("From above", 0, 1, "left", "right"),
    ("From the right", 1, 2, "back", "front"),
    ("From behind", 0, 2, "left", "right"),
)
_CELL = 135.0
"""Half the width of a view, in mm."""
_ROW_HEIGHT, _BAR_WIDTH = 2.3, 1.0


def brain_figure(maps: Mapping[str, SourceMap], share: float) -> Figure:
    """A row for each titled map: its top `share` of voxels, and a cross at its peak.

    Each view shows the largest value along the line of sight.
    """
    with canvas(len(maps) * _ROW_HEIGHT) as figure:
        tall = 1 / len(maps)
        for index, (title, source) in enumerate(reversed(list(maps.items()))):
            axes = figure.add_axes((0, index * tall, 1 - _BAR_WIDTH / WIDTH, 0.9 * tall))
            top = source.top(share)
            low, high = source.values[top].min(), source.values.max()
            for view, (_, across, up, _, _) in enumerate(_VIEWS):
                projection = _projection(source.voxels[top][:, [across, up]], source.values[top])
                centre, half = 2 * _CELL * view, len(projection) * SPACING / 2
                image = axes.imshow(
                    projection,
                    extent=(centre - half, centre + half, -half, half),
                    origin="lower",
                    interpolation="none",
                    cmap=SIZES,
                    vmin=low,
                    vmax=high,
                )
                axes.plot(centre + source.peak[across], source.peak[up], "+", color=INK, ms=10)
            _draw_heads(axes)
            figure.text(0.02, (index + 0.97) * tall, title, va="top", size=10)
            place = (1 - (_BAR_WIDTH - 0.1) / WIDTH, (index + 0.2) * tall, 0.1 / WIDTH, tall / 2)
            figure.colorbar(image, figure.add_axes(place), ticks=[low, high], format="%.3g")
    give_numbers(
        figure,
        [
            {"Map": title, "x (mm)": x, "y (mm)": y, "z (mm)": z, "Value": value}
            for title, source in maps.items()
            for x, y, z, value in np.c_[source.voxels, source.values][source.top(share)].tolist()
        ],
    )
    return figure


def _projection(positions: Floats, values: Floats) -> Floats:
    middle = int(BRAIN_RADIUS // SPACING)
    image = np.full((2 * middle + 1, 2 * middle + 1), np.nan)
    columns, rows = np.round(positions / SPACING).astype(int).T + middle
    np.fmax.at(image, (rows, columns), values)
    return image


def _draw_heads(axes: Axes) -> None:
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 73))
    nose = np.array([0.99 - 0.12j, 1.12, 0.99 + 0.12j])
    for view, (name, across, up, left, right) in enumerate(_VIEWS):
        centre = 2 * _CELL * view
        lines = [circle, *([nose] if across == 1 else [1j * nose] if up == 1 else [])]
        for line in lines:
            axes.plot(centre + HEAD_RADIUS * line.real, HEAD_RADIUS * line.imag, color=INK, lw=0.8)
        axes.plot(
            centre + BRAIN_RADIUS * circle.real, BRAIN_RADIUS * circle.imag, color=CHANCE, lw=0.4
        )
        axes.text(centre, -HEAD_RADIUS - 4, name, ha="center", va="top", size=8)
        axes.text(centre - HEAD_RADIUS, -25, left, ha="right", va="center", size=7)
        axes.text(centre + HEAD_RADIUS, -25, right, ha="left", va="center", size=7)
    axes.set(xlim=(-_CELL, 5 * _CELL), ylim=(-HEAD_RADIUS - 20, HEAD_RADIUS + 14))
    axes.set_axis_off()
