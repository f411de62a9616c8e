"""What would spoil a figure in a paper, found from where Matplotlib puts its texts."""

import warnings
from itertools import combinations

from matplotlib.backends.backend_agg import FigureCanvasAgg

from bci.report.style import _styled

_WITHOUT_A_UNIT = ("Run", "Visit", "Scored trial", "Channel", "Trial", "Sensors", "r", "Axis")


def layout_faults(figure):
    with _styled(), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        renderer = FigureCanvasAgg(figure).get_renderer()
        drawn, draw_text = [], renderer.draw_text
        renderer.draw_text = lambda *a, mtext=None, **k: (draw_text(*a, **k), drawn.append(mtext))
        figure.draw(renderer)
        texts = {*filter(None, drawn), *figure.texts, *(t for a in figure.axes for t in a.texts)}
        boxes = [(t.get_text(), t.get_window_extent(renderer).padded(-1.5)) for t in texts]
    boxes = [(text, box) for text, box in boxes if text.strip()]
    faults = [
        f"{text!r} is clipped"
        for text, box in boxes
        if not all(figure.bbox.contains(*corner) for corner in box.corners())
    ]
    faults += [
        f"{a!r} overlaps {b!r}" for (a, x), (b, y) in combinations(boxes, 2) if x.overlaps(y)
    ]
    for axes in figure.axes:
        if axes.axison and not hasattr(axes, "_colorbar"):
            labels = (axes.get_xlabel(), axes.get_ylabel())
            faults += [
                f"{label!r} has no unit"
                for label in labels
                if "(" not in label and label.split(",")[0] not in _WITHOUT_A_UNIT
            ]
    return faults
