"""The goes at each run, and which of them the results count."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from bci.engine.markers import Marker
from bci.engine.phases import Phase
from bci.settings import Settings


@dataclass(frozen=True)
class Go:
    """One attempt at a scored run. Repeat and Calibrate again lead to further ones."""

    phase: Phase
    number: int
    """From 1, among the goes at this run."""
    counted: bool


def counts_every_go(settings: Settings) -> bool:
    """Visits of the first format keep the figures that were reported of them."""
    return settings.format_version == 1


def goes_from(
    markers: Iterable[Marker], plan: Sequence[Phase], scored: Collection[int]
) -> dict[int, Go]:
    """By the engine's count of the phases entered. `scored` are those that have a scored trial.

    Of each run, the last go that has a scored trial counts. A new calibration starts the runs
    after it over, so their earlier goes stop counting once the new decoder has a scored trial.
    """
    phases, restarts = _goes_and_restarts(markers, plan)
    ranked = sorted(phases, key=lambda entry: (entry in scored, entry))
    last_at = {phases[entry].run: entry for entry in ranked}
    last_scored = {phases[entry].name: entry for entry in sorted(scored)}
    every_go = counts_every_go(plan[0].setup.settings)
    numbers: Counter[int] = Counter()
    goes = {}
    for entry, phase in phases.items():
        numbers[phase.run] += 1
        started_over = any(
            entry < restart <= last_scored.get(phase.name, 0) and phase.run >= first_run
            for restart, first_run in restarts
        )
        counted = every_go or (last_at[phase.run] == entry and not started_over)
        goes[entry] = Go(phase, numbers[phase.run], counted)
    return goes


def _goes_and_restarts(
    markers: Iterable[Marker], plan: Sequence[Phase]
) -> tuple[dict[int, Phase], list[tuple[int, int]]]:
    """A restart is the entry and the number of the first run after an unplanned calibration."""
    by_name = {(phase.name, phase.run): phase for phase in plan if phase.is_steered}
    phases, restarts = {}, []
    went_back = has_new_decoder = False
    for marker in markers:
        details = marker.details
        if marker.kind in ("repeat", "recalibrate"):
            went_back = True
        elif marker.kind == "decoder":
            has_new_decoder |= went_back and details["reason"] == "calibrated"
        elif marker.kind == "phase" and (phase := by_name.get((details["name"], details["run"]))):
            if phase.is_scored and has_new_decoder:
                restarts.append((details["visit"], phase.run))
                has_new_decoder = False
            if details["state"] == "running":
                went_back = False
                if phase.is_scored:
                    phases[details["visit"]] = phase
    return phases, restarts
