import numpy as np
import pytest

from bci.acquisition.feed import Notice, SourceMarker, Stalled
from bci.errors import InputError
from tests.acquisition.feeds import noise, opened
from tests.acquisition.servers import (
    acquire_basic,
    curry_basic,
    curry_channels,
    curry_packet,
    curry_samples,
    int32s,
    send_split_at_every_offset,
    serving,
)

FIRST = bytes.fromhex(
    "44415441 0002 0001 00000064 00000018 00000018"
    "0000c03f 000020c1 00007f47  0000c07f 00000000 00057f47"
)
COMPRESSED = curry_packet(b"DATA", 2, 2, b"squeezed")
VALUES = noise(60) * [1, 1, 0]


def answers(first, size=144):
    return {(2, 6): curry_basic(), (2, 3): curry_channels(size), (2, 8): first}


def packet(number, start=0):
    return curry_samples(VALUES[number * 10 :][:10], (start + number * 10) % 2**32)


@pytest.mark.parametrize("size", [136, 144])
def test_samples_events_and_impedances(size):
    event = int32s(12, 100, 100, 100) + "Augen zu".encode("utf-16-le").ljust(520, b"\0")
    later = curry_packet(b"CTRL", 1, 5) + curry_packet(b"DATA", 3, 3, event * 2)
    impedances = curry_packet(b"DATA", 4, 1, np.array([5200, 48000, 0], "<f4").tobytes())
    with serving(20, answers(FIRST, size)) as server, opened(f"curry:{server.address}") as taken:
        server.send(later)
        send_split_at_every_offset(server, impedances)
        taken.until_item(Notice)
    assert taken.feed.info.channels == ("C3", "VEO", "Trigger")
    assert taken.feed.info.types == ("eeg", "eog", "stim")
    np.testing.assert_array_equal(taken.data, [[1.5, -10, 65280], [np.nan, 0, 65285]])
    assert taken.markers == [(1, "5"), (0, "12 Augen zu"), (0, "12 Augen zu")]
    assert taken.notices == "Impedances in kOhm: C3 5.2, VEO 48.0."
    assert server.heard == [(2, 6), (2, 3), (2, 8), (2, 9)]  # never (2, 11), which halts


def test_the_sample_index_shows_dropped_doubled_and_reordered_packets():
    stream = b"".join(packet(number, start=2**32 - 20) for number in (0, 1, 1, 3, 2, 5))
    with serving(20, answers(stream)) as server, opened(f"curry:{server.address}") as taken:
        taken.until_samples(40)
    kinds = ["doubled", "dropped", "reordered", "dropped"]
    assert taken.faults == [(kind, 10, False) for kind in kinds]
    np.testing.assert_array_equal(taken.data, VALUES[np.r_[0:20, 30:40, 50:60]])
    assert not taken.of(SourceMarker)


def test_the_gap_of_a_reconnection_is_exact_unless_the_index_starts_over():
    stream = [packet(0, start=500), packet(3, start=500), packet(4, start=-40)]
    with serving(20, answers(stream)) as server, opened(f"curry:{server.address}") as taken:
        taken.until_samples(10)
        server.hang_up()
        taken.until_samples(20)
        server.send(curry_packet(b"CTRL", 1, 2))
        taken.until_samples(30)
    assert taken.faults[0] == ("dropped", 20, False)
    assert taken.faults[1][2]
    assert "amplifier was stopped" in taken.of(Stalled)[-1].message


def test_it_asks_again_once_the_amplifier_starts():
    basic = [curry_basic(-1, -1) + curry_packet(b"CTRL", 1, 1), curry_basic(rate=500)]
    with (
        serving(20, {**answers(FIRST), (2, 6): basic}) as server,
        opened(f"curry:{server.address}") as taken,
    ):
        assert taken.feed.info.sfreq == 500


@pytest.mark.parametrize(
    ("size", "replies", "message"),
    [
        (20, answers(COMPRESSED), "Choose uncompressed"),
        (20, {(2, 6): curry_basic(-1, -1)}, "no amplifier running"),
        (12, {(3, 5): acquire_basic()}, "choose neuroscan:"),
    ],
)
def test_an_unusable_server_says_what_to_choose(size, replies, message):
    with (
        serving(size, replies) as server,
        pytest.raises(InputError, match=message),
        opened(f"curry:{server.address}", "source.connect_seconds=1"),
    ):
        pass
    if size == 12:  # Acquire would take (2, 3) for "measure impedances"
        assert server.heard == [(2, 6)]
