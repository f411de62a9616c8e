"""Offering the cursor and the markers as LSL streams."""

import uuid
from collections.abc import Mapping
from typing import Any

from bci.acquisition.liblsl import load_pylsl
from bci.clock import STEP_RATE, now
from bci.errors import InputError
from bci.jsontext import to_json
from bci.live.outputs.output import CursorStep, Output
from bci.recording.streams import CURSOR_CHANNELS


class LslOutput(Output):
    def __init__(self, target: str) -> None:
        if target:
            raise InputError(f'The output lsl takes nothing after it, but got "{target}".')
        pylsl = load_pylsl()
        source = uuid.uuid4().hex
        cursor = pylsl.StreamInfo(
            "bci-cursor", "Cursor", 4, STEP_RATE, "double64", f"cursor-{source}"
        )
        cursor.set_channel_labels(list(CURSOR_CHANNELS))
        cursor.set_channel_units("cm")
        markers = pylsl.StreamInfo("bci-markers", "Markers", 1, 0, "string", f"markers-{source}")
        self._cursor, self._markers = pylsl.StreamOutlet(cursor), pylsl.StreamOutlet(markers)
        self._to_lsl_clock = pylsl.local_clock() - now()

    def cursor(self, step: CursorStep) -> None:
        values = [step.x, step.y, step.target_x, step.target_y]
        self._cursor.push_sample(values, step.time + self._to_lsl_clock)

    def event(self, time: float, marker: Mapping[str, Any]) -> None:
        self._markers.push_sample([to_json(marker, indent=None)], time + self._to_lsl_clock)
