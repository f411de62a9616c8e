"""`bci emulate`: stand in for an amplifier."""

import math
import sys
import threading
from contextlib import closing
from enum import StrEnum
from typing import Annotated

import typer

from bci.cli.options import Overrides
from bci.cli.output import print_result, say
from bci.errors import InputError
from bci.stopping import stopping_on_signals

_LOOPBACK = ("127.0.0.1", "localhost", "::1")


class Amplifier(StrEnum):
    neuroscan = "neuroscan"
    curry = "curry"
    lsl = "lsl"


def command(
    protocol: Annotated[Amplifier, typer.Argument(help="neuroscan is Acquire 4.x.")],
    file: Annotated[
        str | None,
        typer.Argument(help="A file or a recording's folder. Without it, the simulated subject."),
    ] = None,
    host: Annotated[str, typer.Option(help="0.0.0.0 serves other machines too.")] = "127.0.0.1",
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65_535, help="4000 for neuroscan, 4455 for curry. 0 picks one."),
    ] = None,
    name: Annotated[str, typer.Option(help="Of the LSL stream.")] = "bci-emulator",
    bits: Annotated[int, typer.Option(help="Of neuroscan's values: 16 or 32.")] = 32,
    block: Annotated[float, typer.Option(min=0.001, max=0.5, help="Seconds in a packet.")] = 0.04,
    loop: Annotated[bool, typer.Option("--loop", help="Repeat the file.")] = False,
    seconds: Annotated[float, typer.Option(min=0, help="Stop after this long. 0 goes on.")] = 0,
    overrides: Overrides = None,
) -> None:
    """Stand in for an amplifier. Prints the --source to give, and starts with the first client."""
    if bits not in (16, 32):
        raise InputError(f"--bits is 16 or 32, not {bits}.")
    if not name.strip():
        raise InputError("An LSL stream needs a name. Give one with --name.")

    from bci.acquisition.sources.curry import CurrySource
    from bci.acquisition.sources.file import FileSamples
    from bci.acquisition.sources.neuroscan import NeuroscanSource
    from bci.settings.loading import load_settings
    from bci.simulation.emulators import acquire, curry, lsl, serving

    settings = load_settings(None, overrides or [])
    if file:
        samples = FileSamples(file, settings.source.unit, settings.source.stream)
        info = samples.info
        rows = serving.block_rows(info, block)
        blocks = serving.file_blocks(samples, rows, loop=loop)
    else:
        from bci.simulation.subject import SimulatedSubject

        subject = SimulatedSubject(settings.simulation, settings.seed)
        info = subject.info
        rows = serving.block_rows(info, block)
        blocks = serving.generated_blocks(subject.generate, rows)

    server: serving.Server
    if protocol is Amplifier.lsl:
        server = lsl.LslServer(info, name, network=host not in _LOOPBACK)
    elif protocol is Amplifier.curry:
        server = curry.CurryServer(info, host, CurrySource.default_port if port is None else port)
    else:
        port = NeuroscanSource.default_port if port is None else port
        server = acquire.AcquireServer(info, host, port, rows, bits // 8)

    stop = threading.Event()
    with closing(server), stopping_on_signals(stop.set):
        say(
            f"Serving {info.name}: {len(info.channels)} channels at {info.sfreq:g} Hz. "
            "Ctrl-C stops. Give this as --source:"
        )
        print_result({}, server.spec, as_json=False)
        sys.stdout.flush()
        sent = serving.serve(server, blocks, info.sfreq, stop, seconds or math.inf)
    say(f"Sent {sent} samples.")
