"""The offline studies as one function."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias

import mne

from bci.recording.folder import check_unused
from bci.report.studies.output import write_analysis
from bci.studies.running import Inputs, run_study
from bci.studies.settings import load_study_settings

Source: TypeAlias = str | Path | mne.io.BaseRaw
Tables: TypeAlias = str | Path | Sequence[str | Path]


def analyze(
    recordings: Source | Sequence[Source],
    study: str,
    *,
    out: str | Path | None = None,
    runs_per_subject: int = 1,
    positions: Tables = (),
    events: Tables = (),
    **settings: object,
) -> dict[str, Any]:
    """Run `reach`, `kinematics`, `drawing` or `rhythm`, and give what `bci analyze --json` prints.

    `recordings` are paths or MNE Raw objects, which are not changed. Each is a subject, unless
    `runs_per_subject` joins them. `positions` and `events` are tables, one a recording. Any other
    keyword is a setting of the study, such as `kinematics=["x", "y"]` or `folds=5`.
    Nothing is written unless `out` names a new folder for the report.
    Raises `InputError` if a recording or a setting cannot be used.
    """
    chosen = load_study_settings(study, values=settings)
    sources = list(recordings) if isinstance(recordings, list | tuple) else [recordings]
    inputs = Inputs(sources, runs_per_subject, _paths(positions), _paths(events))
    if out is not None:
        check_unused(Path(out))
    analysis = run_study(study, inputs, chosen, lambda done: None)
    return analysis.summary() if out is None else write_analysis(analysis, Path(out))


def _paths(tables: Tables) -> list[Path]:
    return [Path(tables)] if isinstance(tables, str | Path) else [Path(each) for each in tables]
