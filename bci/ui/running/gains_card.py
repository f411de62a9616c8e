"""The gain sliders, with what luck alone would hit at those gains."""

import math
from collections.abc import Callable
from functools import partial

from PyQt5.QtCore import QSignalBlocker, Qt
from PyQt5.QtWidgets import QSlider

from bci.clock import now
from bci.engine.commands import Command, SetGains
from bci.live.snapshot import Snapshot
from bci.settings.protocol import MAX_GAIN
from bci.ui.widgets import STRETCH, Card, Label, Line, button, holding, number_box, row

_TICKS_A_DECADE = 50
_LEAST_ON_SLIDER = 0.1
_ECHO_SECONDS = 0.5
"""After a change, snapshots may still show the gain from before it."""


def _tick_of(gain: float) -> int:
    return round(_TICKS_A_DECADE * math.log10(max(gain, _LEAST_ON_SLIDER)))


class GainsCard(Card):
    def __init__(
        self, send: Callable[[Command], None], acceptable_hit_rate: float, axes: str = "xy"
    ) -> None:
        """Only the gains of `axes` are shown."""
        super().__init__("Gains")
        self._send, self._acceptable = send, acceptable_hit_rate
        self._axes = axes
        self._gains = [math.nan, math.nan]
        self._suggested: list[float] = []
        self._changed_at = -math.inf
        self.sliders = [QSlider(Qt.Orientation.Horizontal) for _ in "xy"]
        self.boxes = [number_box(0, MAX_GAIN, 2) for _ in "xy"]
        for axis, (slider, box) in enumerate(zip(self.sliders, self.boxes, strict=True)):
            slider.setRange(_tick_of(_LEAST_ON_SLIDER), _tick_of(MAX_GAIN))
            slider.setPageStep(5)
            slider.valueChanged.connect(partial(self._slid, axis))
            box.setSingleStep(0.1)
            box.valueChanged.connect(partial(self._change, axis))
            box.editingFinished.connect(box.clearFocus)  # or it would swallow the keys
            name = Label("xy"[axis])
            name.setFixedWidth(10)
            self.add(line := holding(row(name, slider, box)))
            line.setVisible(name.text() in axes)
        self.chance = Label(wrap=True)
        self._suggestion = Line(role="muted")
        self.suggest_button = button("Use suggested", lambda: self._set(self._suggested))
        self.add(self.chance, STRETCH, row(self._suggestion, self.suggest_button))

    def show_snapshot(self, snapshot: Snapshot) -> None:
        if list(snapshot.gains) != self._gains and now() - self._changed_at > _ECHO_SECONDS:
            self._show_gains(list(snapshot.gains))
        self._suggested = list((snapshot.calibration or {}).get("suggested_gains", ()))
        self.suggest_button.setEnabled(bool(self._suggested))
        pairs = zip("xy", self._suggested, strict=False)
        gains = ", ".join(f"{axis} {gain:.2f}" for axis, gain in pairs if axis in self._axes)
        self._suggestion.setText(gains and f"Suggested: {gains}")
        if (chance := snapshot.hit_chance) is None:
            self.chance.say("The chance hit rate appears once the subject steers.", "muted")
        elif chance > self._acceptable and self._exceeds_suggestion():
            self.chance.say(f"Chance hit rate {chance:.0%}: this much gain buys luck.", "warning")
        else:
            self.chance.say(f"Chance hit rate {chance:.0%} at these gains.", "")

    def nudge(self, axis: int, steps: int) -> None:
        slider = self.sliders[axis]
        if self.isEnabled():
            slider.setValue(slider.value() + steps * slider.pageStep())

    def _exceeds_suggestion(self) -> bool:
        """Advice to lower the gains must not contradict the suggestion beside it."""
        limits = self._suggested or [0, 0]
        return any(gain > limit for gain, limit in zip(self._gains, limits, strict=True))

    def _slid(self, axis: int, tick: int) -> None:
        self._change(axis, round(10 ** (tick / _TICKS_A_DECADE), 2))

    def _change(self, axis: int, gain: float) -> None:
        self._set([gain if index == axis else old for index, old in enumerate(self._gains)])

    def _set(self, gains: list[float]) -> None:
        self._changed_at = now()
        self._show_gains(gains)
        self._send(SetGains(x=gains[0], y=gains[1]))

    def _show_gains(self, gains: list[float]) -> None:
        self._gains = gains
        for slider, box, gain in zip(self.sliders, self.boxes, gains, strict=True):
            with QSignalBlocker(slider), QSignalBlocker(box):
                box.setValue(gain)
                # Near the low end several ticks round to one gain, and the slider must pass them.
                if round(10 ** (slider.value() / _TICKS_A_DECADE), 2) != gain:
                    slider.setValue(_tick_of(gain))
