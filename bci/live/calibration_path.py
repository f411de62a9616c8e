"""The path that a run's calibration shows: generated, or taken from an earlier recording."""

import numpy as np

from bci.arrays import Floats
from bci.clock import STEP_RATE
from bci.engine.protocol import plan_phases
from bci.errors import InputError
from bci.recording.recording import Recording
from bci.settings import Settings
from bci.tasks.cursor import reach_of
from bci.tasks.paths import extend_path, generate_path


def calibration_path(settings: Settings) -> Floats:
    watched = [each.setup.steps for each in plan_phases(settings) if each.task.fitted_on == "path"]
    count, reach = max(watched, default=0), reach_of(settings.workspace)
    if not (settings.calibration.path and count):
        return generate_path(count, reach, settings.seed)
    earlier = Recording(settings.calibration.path)
    scale = reach / reach_of(earlier.settings.workspace)
    return extend_path(scale * _cursor_of(earlier), count)


def _cursor_of(recording: Recording) -> Floats:
    """Its practice, as in the published study, or else the path that its calibration showed."""
    workspace = recording.settings.workspace
    for activity in ("explore", "follow"):
        spans = [span for span in recording.spans if span.phase.task.activity == activity]
        if not spans:
            continue
        path = np.vstack([recording.screen[span.steps, :2] for span in spans])
        if np.ptp(path, axis=0).all():
            return _without_jumps(path, workspace.max_speed / STEP_RATE)
    raise InputError(
        f"calibration.path names {recording.folder}, whose cursor moved in neither practice nor "
        "calibration. Choose another recording, or leave it empty for a generated path."
    )


def _without_jumps(path: Floats, longest_step: float) -> Floats:
    """Where the operator recentred the cursor, it glides there in a second."""
    jumps = np.flatnonzero(np.hypot(*np.diff(path, axis=0).T) > 1.001 * longest_step) + 1
    parts = np.split(path, jumps)
    joined = [parts[0]]
    for part in parts[1:]:
        joined += [np.linspace(joined[-1][-1], part[0], STEP_RATE), part]
    return np.vstack(joined)
