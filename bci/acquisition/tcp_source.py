"""What the clients of Acquire and Curry share: connecting, and saying what went wrong."""

import socket
from abc import abstractmethod
from typing import ClassVar

from bci.acquisition.feed import StreamInfo
from bci.acquisition.packets import Connection, Framing, Kind, Packet, ProtocolError, split_address
from bci.acquisition.source import Block, Source, SourceLost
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
        assert self._connection
        deadline = now() + timeout
        try:
            while packet := self._connection.receive(max(deadline - now(), 0)):
                block = self.decode(packet)
                if block is not None or now() > deadline + 0.05:
                    return block
        except SourceLost as error:
            raise SourceLost(f"{self.name} was lost. {error}") from error
        return None

    def close(self) -> None:
        if self._connection:
            # To a server of the other protocol, the farewell could mean something else.
            self._connection.close(*(self.farewell if self._streaming else ()))
        self._connection, self._streaming = None, False

    def ask(self, connection: Connection, question: Kind, answer: Kind) -> bytes:
        connection.send(Packet(question))
        reply = connection.wait_for(answer.__eq__, self.settings.connect_seconds)
        if reply is None:
            raise ProtocolError(f"It sent no description in {self.settings.connect_seconds:g} s.")
        return reply.body
