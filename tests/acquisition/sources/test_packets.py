import tracemalloc
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci.acquisition.sources import curry, neuroscan
from bci.acquisition.sources.packets import (
    Framing,
    Packet,
    PacketSplitter,
    ProtocolError,
    split_address,
)
from bci.errors import BciError, InputError
from tests.acquisition.servers import acquire_packet, curry_packet, edf_header, int32s

BODIES = st.binary(max_size=1200) | st.lists(
    st.sampled_from([-1, 0, 1, 2, 4, 64, 1000, 2**31 - 1]), max_size=140
).map(lambda values: int32s(*values))


def split(indexed, *parts):
    splitter, packets = PacketSplitter(Framing(indexed)), []
    for part in parts:
        splitter.feed(part)
        packets += iter(splitter.next, None)
    return packets


@pytest.mark.parametrize(("indexed", "pack"), [(False, acquire_packet), (True, curry_packet)])
def test_packets_split_at_every_offset(indexed, pack):
    packets = [Packet((b"DATA", 2, 1), b"CTRL" * 9), Packet((b"CTRL", 1, 3))] * 2
    stream = b"".join(pack(*packet.kind, packet.body) for packet in packets)
    for offset in range(len(stream) + 1):
        assert split(indexed, stream[:offset], stream[offset:]) == packets


@pytest.mark.parametrize("indexed", [False, True])
def test_a_huge_packet_is_refused_by_its_header(indexed):
    with pytest.raises(ProtocolError, match="4294967295 bytes"):
        split(indexed, b"DATA" + b"\xff" * 16)


@given(st.booleans(), st.lists(BODIES | st.just(b"DATA\0\2\0\1"), max_size=6))
def test_any_bytes_give_packets_or_an_error(indexed, parts):
    with suppress(ProtocolError):
        packets = split(indexed, *parts)
        assert sum(len(packet.body) + 12 for packet in packets) <= sum(map(len, parts))


@given(BODIES, st.integers(1, 4), st.sampled_from([2, 4]), st.booleans())
def test_any_body_gives_data_or_an_error_in_bounded_memory(body, count, width, as_edf):
    basic = neuroscan.BasicInfo(count, 1, 1000, 0.5)
    header = edf_header(*[b"C3"] * count)[12:][:256] * as_edf + body
    parsers = [
        lambda: neuroscan.parse_basic_info(body).signals > 0,
        lambda: len(neuroscan.parse_labels(header, basic)) in (0, count),
        lambda: neuroscan.parse_samples(body, width, basic, 0.5).size * width == len(body),
        lambda: min(curry.parse_basic_info(body) or [1]) > 0,
        lambda: len(curry.parse_channels(body, count)) == count,
        lambda: curry.parse_samples(body, count, width).size * width == len(body),
        lambda: len(curry.parse_events(body)) == len(body) // 536,
    ]
    tracemalloc.start()
    try:
        for parser in parsers:
            with suppress(BciError):
                assert parser()
        assert tracemalloc.get_traced_memory()[1] < 2**20
    finally:
        tracemalloc.stop()


def test_addresses():
    assert split_address("lab-pc", 4000) == ("lab-pc", 4000)
    assert split_address("localhost:99", 4000) == ("localhost", 99)
    assert split_address("::1", 4000) == ("::1", 4000)
    assert split_address("[::1]:99", 4000) == ("::1", 99)
    for text in ("", ":99", "pc:", "pc:x", "pc:70000"):
        with pytest.raises(InputError, match="HOST:PORT"):
            split_address(text, 4000)
