"""What the emulators of Acquire and Curry share: a server that answers and streams."""

import socket
import threading
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import ClassVar

from bci.acquisition.feed import StreamInfo
from bci.acquisition.source import Block
from bci.acquisition.sources.packets import Framing, Kind, Packet, PacketSplitter, ProtocolError
from bci.errors import InputError

_POLL_SECONDS = 0.1
_STUCK_SECONDS = 5.0
_LAST_CODE = 254


class TcpServer(ABC):
    scheme: ClassVar[str]
    framing: ClassVar[Framing]
    start_request: ClassVar[Kind]
    stop_request: ClassVar[Kind]

    def __init__(self, info: StreamInfo, host: str, port: int, answers: dict[Kind, Packet]) -> None:
        if info.sfreq != round(info.sfreq):
            raise InputError(
                f"{info.name} has a rate of {info.sfreq} Hz, and this protocol takes only whole "
                "numbers. Serve it as lsl."
            )
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            self._listener = socket.create_server((host, port), family=family)
        except (OSError, TypeError) as error:
            raise InputError(
                f"Cannot serve on {host}:{port} ({error}). Choose another --port or --host."
            ) from error
        self._listener.settimeout(_POLL_SECONDS)
        self.port: int = self._listener.getsockname()[1]
        self.spec = f"{self.scheme}:{f'[{host}]' if ':' in host else host}:{self.port}"
        self._answers = answers
        self._codes: dict[str, int] = {}
        self._sending = threading.Lock()
        self._streaming: set[socket.socket] = set()
        self._asked_for_data = threading.Event()
        self._closed = threading.Event()
        self._clients: dict[socket.socket, threading.Thread] = {}
        self._acceptor = threading.Thread(target=self._accept, daemon=True)
        self._acceptor.start()

    @abstractmethod
    def encode(self, block: Block, first_sample: int) -> list[Packet]: ...

    def wait_for_client(self, timeout: float) -> bool:
        return self._asked_for_data.wait(timeout)

    def send(self, block: Block, first_sample: int) -> None:
        message = b"".join(map(self.framing.pack, self.encode(block, first_sample)))
        with self._sending:
            for client in self._streaming:
                try:
                    client.sendall(message)
                except OSError:
                    _hang_up(client)

    def close(self) -> None:
        self._closed.set()
        self._acceptor.join()
        self._listener.close()
        for client, thread in self._clients.copy().items():
            _hang_up(client)
            thread.join()

    def code_for(self, text: str) -> int:
        """An annotation's event code: its number, or else 1, 2, ... in order of appearance."""
        if text.isdecimal() and len(text) <= 3 and 1 <= int(text) <= _LAST_CODE:
            return int(text)
        return self._codes.setdefault(text, len(self._codes) % _LAST_CODE + 1)

    def _accept(self) -> None:
        while not self._closed.is_set():
            with suppress(TimeoutError, ConnectionError):
                client, _ = self._listener.accept()
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                client.settimeout(_STUCK_SECONDS)
                thread = threading.Thread(target=self._attend, args=(client,), daemon=True)
                self._clients[client] = thread
                thread.start()

    def _attend(self, client: socket.socket) -> None:
        splitter = PacketSplitter(self.framing)
        with suppress(OSError, ProtocolError):
            while received := _receive(client):
                splitter.feed(received)
                while request := splitter.next():
                    self._answer(client, request.kind)
        with self._sending:
            self._streaming.discard(client)
            client.close()
        del self._clients[client]

    def _answer(self, client: socket.socket, request: Kind) -> None:
        with self._sending:
            if request in self._answers:
                client.sendall(self.framing.pack(self._answers[request]))
            elif request == self.start_request:
                self._streaming.add(client)
                self._asked_for_data.set()
            elif request == self.stop_request:
                self._streaming.discard(client)


def _receive(client: socket.socket) -> bytes:
    while True:
        with suppress(TimeoutError):  # the time-out is meant for sending
            return client.recv(4096)


def _hang_up(client: socket.socket) -> None:
    with suppress(OSError):
        client.shutdown(socket.SHUT_RDWR)
