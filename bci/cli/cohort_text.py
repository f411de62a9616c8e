"""A simulated cohort's results in words, for the terminal."""

from collections.abc import Mapping, Sequence
from typing import Any

from bci.cli.texts import number
from bci.origins import caveats


def cohort_text(result: Mapping[str, Any]) -> str:
    units = result["intervals_over"]
    lines = [
        *caveats(result["origin"]),
        f"Seed {result['seed']}, on {'real' if result['background'] else 'generated'} background, "
        f"at {result['times_real_time']:.0f} times real time a core. "
        f"Intervals are 95%, over {units}.",
    ]
    for coding, group in result["codings"].items():
        lines.append(f"\nCoding: {coding}. Subjects: {group['n_subjects']}.")
        for preset, each in group["presets"].items():
            by_run = each["hits_per_minute_by_run"]
            lines += [
                f"  {preset}: {each['hits_per_minute']:.1f} hits a minute"
                + _interval(each["hits_per_minute_interval"])
                + (f", by run {', '.join(f'{n:.1f}' for n in by_run)}" if len(by_run) > 1 else ""),
                f"    Hit rate {number(each['hit_rate'], '.0%')}, chance "
                f"{each['resting_chance']:.0%} at rest and {number(each['hit_rate_chance'], '.0%')}"
                " by the runs' own movement",
                f"    r = {number(each['r'], '.2f')}, chance {number(each['r_chance'], '.2f')}. "
                f"Lag {1000 * each['lag']:.0f} ms, at most {1000 * each['longest_lag']:.0f} ms",
                f"    Lag on an open path {1000 * each['open_lag']:.0f} ms, "
                f"at most {1000 * each['longest_open_lag']:.0f} ms",
                f"    Resting minutes that reach a wall: {each['wall_share']:.0%} at gain 1, "
                f"{each['wall_share_at_gains']:.0%} at the gains used",
                f"    At rest it wanders {each['wander']:.1f} cm. It trembles "
                f"{10 * each['tremble']:.1f} mm at rest, and "
                f"{10 * each['tremble_steering']:.1f} mm in the runs",
            ]
        if "ratio" in group:
            lines.append(
                f"  fast over paper: {number(group['ratio'], '.2f')}"
                f"{_interval(group['ratio_interval'], '.2f')}. "
                f"{units.capitalize()} with fewer hits: {group['n_fewer_hits']}, "
                f"and beyond their interval: {group['n_worse']}."
            )
        lines += [_person_line(each, coding) for each in result["people"]]
    return "\n".join(lines)


def _person_line(person: Mapping[str, Any], coding: str) -> str:
    presets = (
        f"{name} {each['hits_per_minute']:.1f} hits a minute (chance {each['resting_chance']:.0%}"
        f" at rest, walls {each['wall_share_at_gains']:.0%})"
        for name, each in person["codings"][coding]["presets"].items()
    )
    return f"  {person['background']}: {', '.join(presets)}"


def _interval(ends: Sequence[float | None], form: str = ".1f") -> str:
    return "" if None in ends else f" ({ends[0]:{form}} to {ends[1]:{form}})"
