"""How figures look. They are made without pyplot, so any thread may draw them."""

import io
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

# Okabe and Ito's colours, which stay apart under every common colour blindness.
BLUE, ORANGE, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, "#E69F00", "#56B4E9")
DIRECTION_COLOURS = {
    "left": BLUE,
    "top": ORANGE,
    "right": GREEN,
    "bottom": PURPLE,
    "top left": "#56B4E9",
    "top right": "#E69F00",
    "bottom right": "#7A7A00",
    "bottom left": "#5D3A9B",
}
"""A target and its cue keep their colour in every figure."""
INK, CHANCE = "#222222", "#8A8A8A"
SIZES, SIGNED = "viridis", "RdBu_r"
"""Colour maps, for values from zero up and for values about zero."""
WIDTH = 9.0
"""Inches: the width of the report's text."""

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.titlesize": 10,
    # A fixed height spares Matplotlib from measuring every tick to place the title.
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=COLOURS),
    "lines.markersize": 4,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "bci",
}
_LEFT, _RIGHT, _BELOW, _ABOVE = 0.7, 0.15, 0.5, 0.3
_LEGEND_HEIGHT = 0.3
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_LOCK = threading.RLock()


@contextmanager
def canvas(height: float, width: float = WIDTH) -> Iterator[Figure]:
    """An empty figure, in inches. Draw on it inside the `with`, where the style holds."""
    with _styled():
        yield Figure(figsize=(width, height))


@contextmanager
def panels(
    rows: int = 1, columns: int = 1, *, height: float = 2.6, width: float = WIDTH
) -> Iterator[tuple[Figure, list[Axes]]]:
    """A figure and its axes, row by row, each row `height` inches high.

    The margins are fixed, as a layout engine would take longer than the drawing. A legend is
    put above, from the first axes' labels.
    """
    total = rows * height + _LEGEND_HEIGHT
    with canvas(total, width) as figure:
        across = width / columns
        size = ((across - _LEFT - _RIGHT) / width, (height - _BELOW - _ABOVE) / total)
        axes = [
            figure.add_axes(
                ((column * across + _LEFT) / width, (row * height + _BELOW) / total, *size)
            )
            for row in reversed(range(rows))
            for column in range(columns)
        ]
        yield figure, axes
        handles, labels = axes[0].get_legend_handles_labels()
        if handles:
            figure.legend(handles, labels, loc="upper center", ncols=6, borderaxespad=0)


def to_svg(figure: Figure) -> bytes:
    text = io.StringIO()
    with _styled(), warnings.catch_warnings():
        # The browser draws the text, and has the fonts that Matplotlib lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None})
    return _NOT_IN_XML.sub(" ", text.getvalue()).encode(errors="replace")


@contextmanager
def _styled() -> Iterator[None]:
    """Matplotlib's settings are global, so threads take turns, and the user's come back."""
    with _LOCK, matplotlib.style.context(["default", _STYLE]):
        yield
