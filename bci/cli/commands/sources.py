"""`bci sources`: what can be given as `--source`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from bci.cli.options import Json
from bci.cli.output import print_result, warn
from bci.errors import BciError

if TYPE_CHECKING:
    from bci.acquisition.discovery import Offer


def command(
    seconds: Annotated[float, typer.Option(min=0.1, max=60, help="How long to look.")] = 1.5,
    as_json: Json = False,
) -> None:
    """List the LSL streams on the network, the boards that BrainFlow drives, and serial ports."""
    from bci.acquisition.discovery import brainflow_boards, lsl_streams, serial_ports

    streams, ports = lsl_streams(seconds), serial_ports()
    try:
        boards = brainflow_boards()
    except BciError as error:
        boards = []
        warn(str(error))
    lines = [
        "BrainFlow boards (whether plugged in or not):",
        *map(_line, boards),
        "",
        "Others: simulated, neuroscan:HOST[:PORT], curry:HOST[:PORT], file:PATH, playback:PATH",
        "",
        "Serial ports:",
        *([f"  {each.device:<40} {each.description}".rstrip() for each in ports] or ["  None."]),
        "",
        "LSL streams:",
        *(map(_line, streams) if streams else ["  None. Start the amplifier's LSL program."]),
    ]
    result = {"lsl": [*map(asdict, streams)], "brainflow": [*map(asdict, boards)]}
    result["serial_ports"] = [*map(asdict, ports)]
    print_result(result, "\n".join(lines), as_json)


def _line(offer: "Offer") -> str:
    line = f"  {offer.spec:<40} {offer.n_channels:>4} channels {offer.sfreq:>6g} Hz"
    if offer.needs:
        line += f"  needs {', '.join(offer.needs)}"
    if offer.host:
        line += f'  {offer.type} "{offer.name}" on {offer.host}'
    return "".join(letter if letter.isprintable() else "?" for letter in line)
