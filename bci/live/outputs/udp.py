"""Sending the cursor and the task's events as JSON over UDP, one object a datagram."""

import socket
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any
from urllib.parse import urlsplit

from bci.errors import InputError
from bci.jsontext import to_json
from bci.live.outputs.output import CursorStep, Output

_LOOPBACK, _PORT = "127.0.0.1", 5005


class UdpOutput(Output):
    def __init__(self, target: str) -> None:
        """`target` is empty, `PORT`, `HOST` or `HOST:PORT`."""
        try:
            parts = urlsplit(f"//:{target}" if target.isdigit() else f"//{target}")
            if parts.port == 0 or parts.path or parts.username:
                raise ValueError("it is no address")
            found = socket.getaddrinfo(
                parts.hostname or _LOOPBACK, parts.port or _PORT, type=socket.SOCK_DGRAM
            )
        except (ValueError, OSError) as error:
            raise InputError(
                f"The output udp:{target} cannot be used: {error}. Give udp, udp:PORT or "
                "udp:HOST:PORT."
            ) from error
        # A name such as localhost has both kinds of address, and most listeners only IPv4.
        chosen = min(found, key=lambda each: each[0] != socket.AF_INET)
        self._address = chosen[4]
        self._socket = socket.socket(chosen[0], socket.SOCK_DGRAM)

    def cursor(self, step: CursorStep) -> None:
        self._send({"kind": "cursor", **asdict(step)})

    def event(self, time: float, marker: Mapping[str, Any]) -> None:
        if marker["role"] == "event":  # the others can hold the operator's notes
            self._send({**marker, "time": time})

    def close(self) -> None:
        self._socket.close()

    def _send(self, message: Mapping[str, Any]) -> None:
        self._socket.sendto(to_json(message, indent=None).encode(), self._address)
