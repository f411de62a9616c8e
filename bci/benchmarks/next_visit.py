"""How much calibration a later visit saves by keeping the last decoder, or by topping it up.

Of a person's three runs of imagined hands, the first stands for the last visit's calibration, the
second for today's, and the third is steered. Then the first and the third change places. The runs
are of one day and one fitting of the cap, so a real later visit will be harder.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from bci.arrays import Bools
from bci.benchmarks.eegmmidb import (
    IMAGINED_HANDS,
    Runs,
    cued_files,
    observation_of,
    settings_without,
)
from bci.benchmarks.imagery import goes_the_right_way
from bci.benchmarks.measure import Measurement
from bci.calibration.calibration import calibrate, decoder_from, select
from bci.calibration.joining import joined
from bci.calibration.recheck import recheck
from bci.clock import steps
from bci.decoding.cues import cues_within
from bci.decoding.decoder import Decoder
from bci.decoding.observation import Observation
from bci.formats.blocks import Progress
from bci.settings import Settings

_WAYS = {"afresh": "afresh", "keep": "kept", "top_up": "topped up", "advised": "as advised"}
_ORDERS = ((0, 1, 2), (2, 1, 0))
"""Today's is the nearer in time. Over all six orders, kept would equal afresh by symmetry."""


def measure(people: Mapping[str, Runs], progress: Progress) -> list[Measurement]:
    by_person, advice, seconds = {}, Counter[str](), defaultdict(list)
    for done, (name, runs) in enumerate(people.items(), 1):
        files, settings = cued_files(runs, IMAGINED_HANDS), settings_without(name)
        whole = [observation_of([file], settings) for file in files]
        checks = [_start_of(each, steps(settings.calibration.check_seconds)) for each in whole]
        decoders = [calibrate(each, settings) for each in whole]
        right: dict[str, list[Bools]] = defaultdict(list)
        for last, today, steered in _ORDERS:
            advised = recheck(decoders[last], checks[today], settings).advised
            both, _ = joined([whole[last], checks[today]], [files[last].name, files[today].name])
            ways = {
                "afresh": (decoders[today], whole[today]),
                "keep": (decoders[last], checks[today]),
                "top_up": (_fitted(both, settings), checks[today]),
            }
            for way, (decoder, spent) in {**ways, "advised": ways[advised]}.items():
                right[way].append(goes_the_right_way(decoder, files[steered]))
                seconds[way].append(spent.seconds)
            advice[advised] += 1
        by_person[name] = {way: 100 * np.concatenate(right[way]).mean() for way in _WAYS}
        progress(done, len(people))
    rows = [
        Measurement(f"{name}: trials that go the right way, {_WAYS[way]}", value, "%")
        for name, each in by_person.items()
        for way, value in each.items()
    ]
    for way, title in _WAYS.items():
        own, afresh = (
            np.array([each[at] for each in by_person.values()]) for at in (way, "afresh")
        )
        rows.append(Measurement(f"Mean of {len(people)} people, {title}", own.mean(), "%"))
        if way != "afresh" and len(people) > 1:
            error = np.std(own - afresh, ddof=1) / np.sqrt(len(people))
            rows.append(Measurement("  Standard error of its gap to afresh", error, "points"))
        rows.append(Measurement("  Today's calibration", float(np.mean(seconds[way])), "s"))
        if way != "advised":
            rows.append(Measurement("  Advised in", 100 * advice[way] / advice.total(), "%"))
    return rows


def _start_of(run: Observation, length: int) -> Observation:
    return replace(
        run,
        signals=run.signals[:length],
        bad=run.bad[:length],
        position=run.position[:length],
        starts=run.starts[:length],
        cues=cues_within(run.cues, 0, length),
    )


def _fitted(observation: Observation, settings: Settings) -> Decoder:
    """The weights that `calibrate` gives, without the time that its audits take."""
    selection = select(observation, settings)
    return decoder_from(selection.cross_validated(settings), selection)
