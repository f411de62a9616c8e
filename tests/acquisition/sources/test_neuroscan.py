import socket

import numpy as np
import pytest

from bci.acquisition.feed import Stalled
from bci.errors import InputError
from tests.acquisition.feeds import opened
from tests.acquisition.servers import (
    acquire_basic,
    acquire_packet,
    curry_basic,
    edf_header,
    int32s,
    send_split_at_every_offset,
    serving,
)

ANSWERS = {(3, 5): acquire_basic(), (3, 1): edf_header(b"EEG C3", b"HEO")}
SIXTEEN_BITS = bytes.fromhex(
    "44415441 0002 0001 00000018  0200 feff 00ff  ff7f 0080 07ff  0000 0100 07ff  0400 0600 00ff"
)


def test_sixteen_bits_arrive_as_microvolts_however_they_are_cut():
    with serving(12, ANSWERS) as server, opened(f"neuroscan:{server.address}") as taken:
        send_split_at_every_offset(server, acquire_packet(b"FILE", 1, 1, b"setup") + SIXTEEN_BITS)
        taken.until_samples(4)
    assert taken.feed.info.channels == ("EEG C3", "HEO", "Trigger")
    assert taken.feed.info.types == ("eeg", "eog", "stim")
    assert (taken.feed.info.sfreq, taken.feed.info.origin) == (1000, "live")
    expected = [[1, -1, 65280], [16383.5, -16384, 65287], [0, 0.5, 65287], [2, 3, 65280]]
    assert taken.data.tolist() == expected
    assert taken.markers == [(1, "7")]
    assert server.heard == [(3, 5), (3, 1), (3, 3), (3, 4), (1, 2)]  # never (2, 2), which halts


def test_thirty_two_bits_with_names_from_settings_and_an_event_channel_stuck_high():
    samples = acquire_packet(b"DATA", 2, 2, int32s(2**31 - 1, -(2**31), 65535, 1, -1, 65535))
    with (
        serving(12, {(3, 5): acquire_basic(width=4), (3, 3): samples}) as server,
        opened(f"neuroscan:{server.address}", "channels.names=C3,C4") as taken,
    ):
        taken.until_samples(2)
    assert taken.feed.info.channels == ("C3", "C4", "Trigger")
    assert taken.data[:, :2].tolist() == [[2**30 - 0.5, -(2**30)], [0.5, -0.5]]
    assert not taken.markers


def test_a_header_for_other_channels_is_passed_over():
    answers = {**ANSWERS, (3, 1): edf_header(b"C3")}
    with serving(12, answers) as server, opened(f"neuroscan:{server.address}") as taken:
        assert taken.feed.info.channels == ("Ch1", "Ch2", "Trigger")
    assert "channels.names" in taken.notices


@pytest.mark.parametrize("fault", ["hang up", "garbage", "silence"])
def test_it_goes_on_after_a_fault(fault):
    answers = {**ANSWERS, (3, 3): SIXTEEN_BITS}
    with serving(12, answers) as server, opened(f"neuroscan:{server.address}") as taken:
        taken.until_samples(4)
        if fault == "hang up":
            server.hang_up()
        elif fault == "garbage":
            server.send(bytes(40))
        assert server.address in taken.until_item(Stalled).message
        taken.until_samples(8)  # after silence too, in case the connection is dead
    [(kind, missed, estimated)] = taken.faults
    assert (kind, estimated) == ("dropped", True)
    assert missed == pytest.approx(np.diff(taken.times).max() * 1000, abs=2)


def test_a_changed_montage_is_not_taken_for_the_old_one():
    good, swapped = edf_header(b"C3", b"C4"), edf_header(b"C4", b"C3")
    answers = {**ANSWERS, (3, 1): [good, swapped, good], (3, 3): SIXTEEN_BITS}
    with serving(12, answers) as server, opened(f"neuroscan:{server.address}") as taken:
        taken.until_samples(4)
        server.hang_up()
        taken.until_samples(8)
    assert "back, but with C4 for C3" in taken.notices
    assert len(taken.of(Stalled)) == 1
    assert taken.count == 8


@pytest.mark.parametrize(
    ("size", "answer", "message"),
    [
        (20, curry_basic(), "choose curry:"),
        (12, curry_basic(), "choose curry:"),
        (12, b"HTTP/1.1 400 Bad Request\r\n", "packet of"),
        (12, acquire_basic(signals=10**6), "1000001 channels"),
        (12, acquire_basic(rate=0), "0 Hz"),
    ],
)
def test_an_unusable_server_is_refused_and_told_nothing_more(size, answer, message):
    with (
        serving(size, {(3, 5): answer}) as server,
        pytest.raises(InputError, match=message),
        opened(f"neuroscan:{server.address}", "source.connect_seconds=1"),
    ):
        pass
    assert set(server.heard) <= {(3, 5)}


def test_no_server():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        spec = f"neuroscan:127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(InputError, match="Cannot reach Acquire"), opened(spec):
            pass
