"""Servers that replay bytes laid out from the protocols' descriptions, with none of our code."""

import socket
import threading
import time
from contextlib import contextmanager, suppress

import numpy as np


def be(value, size):
    return value.to_bytes(size, "big")


def int32s(*values):
    return b"".join(value.to_bytes(4, "little", signed=True) for value in values)


def acquire_packet(name, code, request, body=b""):
    return name + be(code, 2) + be(request, 2) + be(len(body), 4) + body


def curry_packet(name, code, request, body=b"", first=0):
    return name + be(code, 2) + be(request, 2) + be(first, 4) + be(len(body), 4) + bytes(4) + body


def acquire_basic(signals=2, rate=1000, width=2):
    body = int32s(28, signals, 1, 40, rate, width) + b"\x00\x00\x00\x3f"  # 0.5 µV a count
    return acquire_packet(b"DATA", 1, 3, body)


def edf_header(*labels):
    fields = b"".join(label.ljust(16) for label in labels)
    body = b"0".ljust(252) + str(len(labels)).encode().ljust(4) + fields + b" " * 240 * len(labels)
    return acquire_packet(b"DATA", 1, 2, body)


def curry_basic(count=3, rate=1000):
    return curry_packet(b"DATA", 1, 2, int32s(24, count, rate, 4, 1, 1))


def curry_channels(size=144, channels=(("C3", 0), ("VEO", 1), ("Trigger", 3))):
    records = (
        (int32s(number) + (label + "\0old").encode("utf-16-le").ljust(80, b"\0") + int32s(kind))
        for number, (label, kind) in enumerate(channels)
    )
    return curry_packet(b"DATA", 1, 4, b"".join(record.ljust(size, b"\7") for record in records))


def curry_samples(values, first):
    return curry_packet(b"DATA", 2, 1, np.asarray(values, "<f4").tobytes(), first)


class Server:
    """Answers each (code, request) with its bytes, or the next of a list. Notes what it hears."""

    def __init__(self, header_size, answers):
        self.answers = answers
        self.heard = []
        self._size = header_size
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.settimeout(0.02)
        self.address = f"127.0.0.1:{self._listener.getsockname()[1]}"
        self._running = True
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def send(self, message):
        assert self._asked_for_data.wait(30)
        self._client.sendall(message)

    def hang_up(self):
        assert self._asked_for_data.wait(30)
        self._client.shutdown(socket.SHUT_RDWR)

    def close(self):
        self._running = False
        self._thread.join(30)
        self._listener.close()

    def _run(self):
        while self._running:
            with suppress(OSError), self._listener.accept()[0] as self._client:
                self._asked_for_data = threading.Event()
                self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                while len(header := self._client.recv(self._size, socket.MSG_WAITALL)) > 8:
                    if len(header) == self._size:
                        self._answer(header)

    def _answer(self, header):
        request = (header[5], header[7])
        self.heard.append(request)
        answer = self.answers.get(request, b"")
        self._client.sendall(answer.pop(0) if isinstance(answer, list) else answer)
        if request in ((3, 3), (2, 8)):
            self._asked_for_data.set()


@contextmanager
def serving(header_size, answers):
    server = Server(header_size, answers)
    try:
        yield server
    finally:
        server.close()


def send_split_at_every_offset(server, message):
    for offset in range(len(message)):
        server.send(message[offset : offset + 1])
        time.sleep(0.0005)
