"""The newest part of some data."""

from collections.abc import Sequence

from bci.decoding.observation import Stretch


def latest(stretches: Sequence[Stretch], count: int, least: int = 1) -> list[Stretch]:
    """The last `count` steps. The stretch that this cuts is left out if fewer than `least` stay."""
    kept, left = [], count
    for each in reversed(stretches):
        if left >= least:
            kept.append(each.between(len(each.signals) - left, len(each.signals)))
        left -= len(each.signals)
    return kept[::-1]
