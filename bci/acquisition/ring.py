"""The ring buffer between the acquisition thread and the session."""

import threading
from collections import deque
from collections.abc import Iterable
from itertools import groupby

import numpy as np

from bci.acquisition.feed import ExtraSamples, Irregularity, Item, Samples


class RingBuffer:
    """Holds the newest `capacity` samples. Writing never waits, and an overrun is counted."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._filled = threading.Condition()
        self._items: deque[Item] = deque()
        self._held = 0
        self._overrun = 0
        self._rescued: list[Item] = []

    def put(self, items: Iterable[Item]) -> None:
        with self._filled:
            for item in items:
                if isinstance(item, Samples):
                    self._make_room(len(item.data))
                    self._held += len(item.data)
                self._items.append(item)
            if self._items:
                self._filled.notify()

    def take(self, timeout: float) -> list[Item]:
        """All that is waiting, with neighbouring blocks joined."""
        with self._filled:
            self._filled.wait_for(lambda: self._items, timeout)
            items, self._rescued = self._rescued, []
            if self._overrun:
                items.append(Irregularity("overrun", self._overrun))
            items.extend(self._items)
            self._items.clear()
            self._held = self._overrun = 0
        return _joined(items) if len(items) > 1 else items

    def _make_room(self, needed: int) -> None:
        while self._held and self._held + needed > self._capacity:
            oldest = self._items.popleft()
            if isinstance(oldest, Samples):
                self._held -= len(oldest.data)
                self._overrun += len(oldest.data)
            elif not isinstance(oldest, ExtraSamples):
                self._rescued.append(oldest)


def _joined(items: list[Item]) -> list[Item]:
    result: list[Item] = []
    for _, group in groupby(items, type):
        run = list(group)
        blocks = [item for item in run if isinstance(item, Samples)]
        if len(blocks) > 1:
            data = np.concatenate([block.data for block in blocks])
            times = np.concatenate([block.times for block in blocks])
            run = [Samples(data, times, blocks[-1].arrival)]
        result.extend(run)
    return result
