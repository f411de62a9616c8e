"""Telling LSL streams apart. Neither a name nor a source id need be a stream's own."""

from collections.abc import Sequence
from typing import Any


def spellings(stream: Any) -> list[str]:
    """What may follow `lsl:` for this stream, the plainest first."""
    stems = [each for each in (stream.name(), stream.source_id()) if each]
    typed = [f"{stem}/{stream.type()}" for stem in stems]
    placed = [f"{each}@{stream.hostname()}" for each in (*stems, *typed)]
    return [*stems, *typed, *placed, stream.uid()]


def matching(wanted: str, streams: Sequence[Any]) -> list[Any]:
    """Nothing stands for any stream of type EEG. A name wins over an id."""
    if not wanted:
        return [each for each in streams if _is_eeg(each)]
    named = [each for each in streams if each.name() == wanted]
    found = named or [each for each in streams if wanted in spellings(each)]
    # Some programs give their marker stream the signal's name.
    return [each for each in found if each.nominal_srate()] or found


def preferring_eeg(matches: Sequence[Any]) -> list[Any]:
    """A headset's other sensors may have the name and the id of its EEG."""
    return [each for each in matches if _is_eeg(each)] or list(matches)


def own_spelling(stream: Any, streams: Sequence[Any]) -> str:
    """The plainest that means this stream and no other."""
    return next(
        text
        for text in spellings(stream)
        if {each.uid() for each in preferring_eeg(matching(text, streams))} == {stream.uid()}
    )


def _is_eeg(stream: Any) -> bool:
    return bool(stream.type().upper() == "EEG")
