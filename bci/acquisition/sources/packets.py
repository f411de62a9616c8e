"""The packets of Neuroscan's two protocols, and a TCP connection that carries them."""

import socket
import struct
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from bci.acquisition.limits import MAX_PACKET_BYTES
from bci.acquisition.source import SourceLost
from bci.clock import now
from bci.errors import InputError

Kind = tuple[bytes, int, int]
"""A packet's id, code and request."""


class ProtocolError(SourceLost):
    """The other side sent what its protocol does not allow."""


@dataclass(frozen=True)
class Packet:
    kind: Kind
    body: bytes = b""
    first_sample: int = 0


@dataclass(frozen=True)
class Framing:
    """Big-endian headers. Curry's has a sample index and an uncompressed length as well."""

    indexed: bool

    @property
    def header(self) -> struct.Struct:
        return struct.Struct(">4sHHIII" if self.indexed else ">4sHHI")

    def pack(self, packet: Packet) -> bytes:
        size = len(packet.body)
        numbers = (packet.first_sample % 2**32, size, size) if self.indexed else (size,)
        return self.header.pack(*packet.kind, *numbers) + packet.body


class PacketSplitter:
    """Takes bytes however they were cut, and gives whole packets."""

    def __init__(self, framing: Framing) -> None:
        self._indexed = framing.indexed
        self._header = framing.header
        self._bytes = bytearray()

    def feed(self, received: bytes) -> None:
        self._bytes += received

    def next(self) -> Packet | None:
        if len(self._bytes) < self._header.size:
            return None
        name, code, request, *numbers = self._header.unpack_from(self._bytes)
        first_sample, size = numbers[:2] if self._indexed else (0, numbers[0])
        if not (name.isalpha() and name.isupper()):
            raise ProtocolError(f"It sent {name!r} where a packet should start.")
        if size > MAX_PACKET_BYTES:
            raise ProtocolError(
                f"It announced a packet of {size} bytes, and bci takes {MAX_PACKET_BYTES}."
            )
        end = self._header.size + size
        if len(self._bytes) < end:
            return None
        body = bytes(self._bytes[self._header.size : end])
        del self._bytes[:end]
        return Packet((name, code, request), body, first_sample)


class Connection:
    """Raises `SourceLost` once it is broken and every whole packet has been given."""

    def __init__(self, connected: socket.socket, framing: Framing) -> None:
        connected.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket = connected
        self._framing = framing
        self._splitter = PacketSplitter(framing)
        self._put_back: deque[Packet] = deque()

    def send(self, packet: Packet) -> None:
        try:
            self._socket.settimeout(2.0)
            self._socket.sendall(self._framing.pack(packet))
        except OSError as error:
            raise SourceLost(f"The connection broke ({error}).") from error

    def buffered(self) -> Packet | None:
        """The next packet, if it has been received already."""
        return self._put_back.popleft() if self._put_back else self._splitter.next()

    def receive(self, timeout: float) -> Packet | None:
        deadline = now() + timeout
        while (packet := self.buffered()) is None:
            try:
                self._socket.settimeout(max(deadline - now(), 0))
                received = self._socket.recv(2**18)
            except (TimeoutError, BlockingIOError):
                return None
            except OSError as error:
                raise SourceLost(f"The connection broke ({error}).") from error
            if not received:
                raise SourceLost("It closed the connection.")
            self._splitter.feed(received)
        return packet

    def wait_for(self, wanted: Callable[[Kind], bool], timeout: float) -> Packet | None:
        """The next packet that is `wanted`. Others are skipped."""
        deadline = now() + timeout
        while (packet := self.receive(max(deadline - now(), 0))) and not wanted(packet.kind):
            if now() > deadline:
                return None
        return packet

    def put_back(self, packet: Packet) -> None:
        self._put_back.append(packet)

    def close(self, *farewell: Kind) -> None:
        with suppress(SourceLost, OSError):
            for kind in farewell:
                self.send(Packet(kind))
            if farewell:
                # Closing over unread data resets the connection, and may discard the farewell.
                self._socket.shutdown(socket.SHUT_WR)
                self.wait_for(lambda _: False, 0.25)
        self._socket.close()


def split_address(text: str, default_port: int) -> tuple[str, int]:
    """`HOST`, `HOST:PORT`, an IPv6 address, or `[IPV6]:PORT`."""
    host, colon, port = text.strip().rpartition(":")
    if not colon or (":" in host and not host.endswith("]")):
        host, port = text.strip(), str(default_port)
    if not host or not (port.isdecimal() and len(port) <= 5 and 0 < int(port) < 65_536):
        raise InputError(
            f'"{text}" is no address. Write HOST or HOST:PORT, as in localhost:{default_port}.'
        )
    return host.strip("[]"), int(port)
