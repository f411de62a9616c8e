"""The numbers behind a figure, as the rows of a table."""

from collections.abc import Iterator, Mapping, Sequence
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.container import BarContainer, ErrorbarContainer
from matplotlib.figure import Figure
from matplotlib.patches import StepPatch
from numpy.typing import ArrayLike

NumberRows = Sequence[Mapping[str, object]]

_GIVEN: WeakKeyDictionary[Figure, NumberRows] = WeakKeyDictionary()


def give_numbers(figure: Figure, rows: NumberRows) -> None:
    """For a map or an image, whose pixels are not its numbers."""
    _GIVEN[figure] = rows


def numbers_of(figure: Figure) -> NumberRows:
    """Those that it was given, or else each point that it draws. They cannot differ from it."""
    if figure in _GIVEN:
        return _GIVEN[figure]
    return [
        {
            "Panel": axes.get_title() or number,
            "Series": name.strip() if name and not name.startswith("_") else f"unnamed {index}",
            "x means": axes.get_xlabel(),
            "x": x,
            "y means": axes.get_ylabel(),
            "y": y,
        }
        for number, axes in enumerate(figure.axes, 1)
        for index, (name, points) in enumerate(_series(axes), 1)
        for x, y in np.asarray(points).tolist()
    ]


def _series(axes: Axes) -> Iterator[tuple[str, ArrayLike]]:
    in_containers = {id(part) for each in axes.containers for part in each.get_children()}
    for container in axes.containers:
        yield from _contained(container, axes)
    for line in (each for each in axes.lines if id(each) not in in_containers):
        points = np.array(line.get_xydata())
        if line.get_transform() != axes.transData:  # a rule across the panel has one value
            if str(line.get_label()).startswith("_"):
                continue
            is_level = line.get_transform() == axes.get_yaxis_transform(which="grid")
            points = np.where([is_level, not is_level], np.nan, points[:1])
        yield str(line.get_label()), points
    for patch in axes.patches:
        if isinstance(patch, StepPatch):
            values, edges, _ = patch.get_data()
            yield str(patch.get_label()), np.column_stack(((edges[:-1] + edges[1:]) / 2, values))
    for drawn in (each for each in axes.collections if id(each) not in in_containers):
        if isinstance(drawn, PathCollection):
            yield str(drawn.get_label()), drawn.get_offsets()
        elif isinstance(drawn, PolyCollection):
            for path in drawn.get_paths():
                yield "edge of a band", np.unique(np.asarray(path.vertices), axis=0)


def _contained(container: object, axes: Axes) -> Iterator[tuple[str, ArrayLike]]:
    if isinstance(container, BarContainer):
        ticks = {tick.get_position()[0]: tick.get_text() for tick in axes.get_xticklabels()}
        for bar in container:
            middle = bar.get_x() + bar.get_width() / 2
            name = f"{container.get_label()} {ticks.get(round(middle), '')}"
            yield name, [(middle, bar.get_height())]
    elif isinstance(container, ErrorbarContainer):
        line, _, bars = container.lines
        yield str(container.get_label()), line.get_xydata()
        for ends in (each for drawn in bars for each in drawn.get_segments() if len(each)):
            yield f"{container.get_label()}, ends of its bar", ends
