"""Hand velocity from EEG: Bradberry, Gentili and Contreras-Vidal (2010), J Neurosci 30."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from bci.analysis.sources import Sloreta
from bci.arrays import Floats
from bci.studies.joined_runs import join_runs
from bci.studies.lagged import folded_fit
from bci.studies.maps import StudyMaps, StudySources, find_sources, weight_maps
from bci.studies.reach.eye_coupling import EyeCoupling, eye_coupling
from bci.studies.reach.variability import Association, Variability, against_accuracy, variability
from bci.studies.results import (
    Progress,
    Scored,
    SubjectResult,
    part_of,
    side_analysis,
)
from bci.studies.runs import StudyRun
from bci.studies.selection import Curve, eliminate, nested_selection, published_score
from bci.studies.settings import ReachSettings


@dataclass(frozen=True)
class ReachResult(SubjectResult):
    p: Floats
    published: Scored
    """The peak of the elimination curve, whose sensors were chosen on the test folds too."""
    all_sensors: Scored
    ranking: list[str]
    """The sensors, from the last to be eliminated to the first."""
    best_sensors: list[str]
    """Those at the curve's peak."""
    sensors_by_fold: list[list[str]]
    """Those behind `r`."""
    curve: Curve
    maps: StudyMaps
    sources: StudySources | None
    variability: Variability | None
    eyes: dict[str, EyeCoupling] | None
    trace: tuple[Floats, Floats] = field(repr=False)


@dataclass(frozen=True)
class ReachGroup:
    variability: dict[str, Association] | None
    skipped: dict[str, str]


def analyze_subject(
    name: str, runs: Sequence[StudyRun], settings: ReachSettings, progress: Progress
) -> ReachResult:
    recording = join_runs(name, runs, settings)
    model = folded_fit(recording, settings)
    progress(0.1)
    step, draws = settings.sensor_step, settings.selection_draws
    found = eliminate(model, step)
    honest, chosen, curve = nested_selection(model, found, step, part_of(progress, 0.1, 0.3))
    published = published_score(model, found, step, draws, part_of(progress, 0.3, 0.9))
    best = found.sets[found.best]
    maps = weight_maps(recording, model, best)
    skipped: dict[str, str] = {}
    sources = spread = eyes = None
    with side_analysis(skipped, "sources"):
        sources = find_sources(Sloreta(recording.info), model, maps.at_peak, "max")
    with side_analysis(skipped, "variability"):
        spread = variability(recording, settings.trial_marker)
    with side_analysis(skipped, "eyes"):
        eyes = eye_coupling(recording, settings)
    names = recording.channels
    survival = dict.fromkeys(index for each in reversed(found.sets) for index in each)
    return ReachResult(
        name=name,
        axes=recording.axes,
        channels=names,
        r=honest.r,
        r_chance=honest.r_chance,
        warnings=recording.warnings,
        skipped=skipped,
        p=honest.p,
        published=published,
        all_sensors=Scored.of(model.cross_validated([model.sensors for _ in model.folds])),
        ranking=[names[index] for index in survival],
        best_sensors=[names[index] for index in best],
        sensors_by_fold=[[names[index] for index in each] for each in chosen],
        curve=curve,
        maps=maps,
        sources=sources,
        variability=spread,
        eyes=eyes,
        trace=model.trace(0, chosen[0]),
    )


def analyze_group(subjects: Sequence[ReachResult], settings: ReachSettings) -> ReachGroup:
    pairs = [(each.variability, float(each.r.mean())) for each in subjects if each.variability]
    skipped: dict[str, str] = {}
    associations = None
    with side_analysis(skipped, "variability"):
        associations = against_accuracy(pairs, settings.bootstraps, settings.seed)
    return ReachGroup(associations, skipped)
