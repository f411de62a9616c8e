"""`bci sources`: what can be given as `--source`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from bci.cli.options import Json
from bci.cli.output import print_result

if TYPE_CHECKING:
    from bci.acquisition.discovery import Offer


def command(
    seconds: Annotated[float, typer.Option(min=0.1, max=60, help="How long to look.")] = 1.5,
    as_json: Json = False,
) -> None:
    """List the LSL streams on the network, and the boards that BrainFlow can drive."""
    from bci.acquisition.discovery import brainflow_boards, lsl_streams

    streams, boards = lsl_streams(seconds), brainflow_boards()
    lines = [
        "BrainFlow boards (whether plugged in or not):",
        *map(_line, boards),
        "",
        "Others: simulated, neuroscan:HOST[:PORT], curry:HOST[:PORT], file:PATH, playback:PATH",
        "",
        "LSL streams:",
        *(map(_line, streams) if streams else ["  None. Start the amplifier's LSL program."]),
    ]
    result = {"lsl": [*map(asdict, streams)], "brainflow": [*map(asdict, boards)]}
    print_result(result, "\n".join(lines), as_json)


def _line(offer: "Offer") -> str:
    line = f"  {offer.spec:<40} {offer.n_channels:>4} channels {offer.sfreq:>6g} Hz"
    if offer.host:
        line += f'  {offer.type} "{offer.name}" on {offer.host}'
    return "".join(letter if letter.isprintable() else "?" for letter in line)
