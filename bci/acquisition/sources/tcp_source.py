"""What the clients of Acquire and Curry share: connecting, and saying what went wrong."""

import socket
from abc import abstractmethod
from itertools import accumulate
from typing import ClassVar

import numpy as np

from bci.acquisition.feed import StreamInfo
from bci.acquisition.source import Block, Source, SourceLost
from bci.acquisition.sources.packets import (
    Connection,
    Framing,
    Kind,
    Packet,
    ProtocolError,
    split_address,
)
from bci.clock import now
from bci.errors import InputError
from bci.settings.source import SourceSettings


class TcpSource(Source):
    program: ClassVar[str]
    default_port: ClassVar[int]
    framing: ClassVar[Framing]
    other_protocol: ClassVar[str]
    """What to choose if the server is the other Neuroscan program."""
    farewell: ClassVar[tuple[Kind, ...]]
    """Ends our stream, and never the operator's acquisition."""

    def __init__(self, address: str, settings: SourceSettings) -> None:
        self._address = split_address(address, self.default_port)
        self.name = f"{self.program} at {self._address[0]}:{self._address[1]}"
        self.settings = settings
        self._connection: Connection | None = None
        self._streaming = False
        self._loss: SourceLost | None = None

    @abstractmethod
    def start(self, connection: Connection) -> StreamInfo:
        """Ask for the description, then for data."""

    @abstractmethod
    def decode(self, packet: Packet) -> Block | None:
        """None for a packet that does not concern us."""

    def open(self) -> StreamInfo:
        try:
            connected = socket.create_connection(self._address, self.settings.connect_seconds)
        except (OSError, UnicodeError) as error:
            raise InputError(
                f"Cannot reach {self.name} ({error}). Start its server, and check the "
                "address, the port and the firewall."
            ) from error
        self._connection = Connection(connected, self.framing)
        try:
            info = self.start(self._connection)
        except SourceLost as error:
            raise InputError(
                f"The server does not answer as {self.name} should. {error} {self.other_protocol}"
            ) from error
        self._streaming = True
        return info

    def read(self, timeout: float) -> Block | None:
        """Joins all packets that are here, so that a busy program catches up in one step."""
        assert self._connection
        if self._loss:
            raise self._loss
        blocks: list[Block] = []
        deadline = now() + timeout
        try:
            packet = self._connection.receive(timeout)
            while packet:
                if block := self.decode(packet):
                    blocks.append(block)
                packet = self._connection.buffered()
                if not packet and not blocks and now() < deadline:
                    packet = self._connection.receive(deadline - now())
        except SourceLost as error:  # what came before it is given first
            self._loss = SourceLost(f"{self.name} was lost. {error}")
        return _joined(blocks) if blocks else None

    def close(self) -> None:
        if self._connection:
            # To a server of the other protocol, the farewell could mean something else.
            self._connection.close(*(self.farewell if self._streaming else ()))
        self._connection, self._streaming, self._loss = None, False, None

    def ask(self, connection: Connection, question: Kind, answer: Kind) -> bytes:
        connection.send(Packet(question))
        reply = connection.wait_for(answer.__eq__, self.settings.connect_seconds)
        if reply is None:
            raise ProtocolError(f"It sent no description in {self.settings.connect_seconds:g} s.")
        return reply.body


def _joined(blocks: list[Block]) -> Block:
    if len(blocks) == 1:
        return blocks[0]
    counters = [block.counter for block in blocks if block.counter is not None]
    starts = accumulate((len(block.data) for block in blocks), initial=0)
    return Block(
        np.concatenate([block.data for block in blocks]),
        counter=np.concatenate(counters) if counters else None,
        markers=[
            (start + row, text)
            for start, block in zip(starts, blocks, strict=False)
            for row, text in block.markers
        ],
        kilohms=next((block.kilohms for block in reversed(blocks) if block.kilohms), ()),
        notices=[notice for block in blocks for notice in block.notices],
    )
