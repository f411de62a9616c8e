"""A recorded person's results in words, for the terminal."""

from collections.abc import Mapping
from typing import Any

from bci.cli.texts import calibration_lines, number


def person_text(result: Mapping[str, Any]) -> str:
    counts = ", ".join(f"{count} {name}" for name, count in result["n_held_out"].items())
    lines = [
        result["caveat"],
        *calibration_lines(result["calibration"]),
        f"Held-out trials, which are played again and again: {counts}. Seed {result['seed']}.",
    ]
    for each in result["gains"]:
        chance = each["at_random"]
        lines.append(
            f"  Gain {each['gain']:g}: {number(each['hit_rate'], '.0%')} hits of "
            f"{each['n_trials']} trials, {each['hits_per_minute']:.1f} a minute. With random "
            f"movements: {number(chance['hit_rate'], '.0%')}, {chance['hits_per_minute']:.1f}."
        )
    return "\n".join(lines)
