"""Offering the cursor and the markers as LSL streams."""

import uuid

from bci.acquisition.liblsl import load_pylsl
from bci.clock import STEP_RATE, now
from bci.recording.recorder import Batch
from bci.recording.streams import CURSOR, CURSOR_CHANNELS


class Publisher:
    def __init__(self) -> None:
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

    def add(self, batch: Batch) -> None:
        for stream, times, values in batch.numbers:
            if stream == CURSOR:
                self._cursor.push_chunk(values, (times + self._to_lsl_clock).tolist())
        for time, text in batch.markers:
            self._markers.push_sample([text], time + self._to_lsl_clock)
