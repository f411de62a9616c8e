"""The trials so far: their table on disk, and the scores that the two screens show."""

from concurrent.futures import ThreadPoolExecutor
from statistics import fmean

from bci.live.snapshot import RunScore
from bci.live.state import RunState
from bci.recording.folder import TRIALS
from bci.recording.trials import Trial, write_trials


class Scoreboard:
    def __init__(self, state: RunState) -> None:
        self._state = state
        self._writer = ThreadPoolExecutor(1, thread_name_prefix="trials")
        self.hits = self.scored = 0
        """Of the trials that count, in the task that was last scored."""
        self._last_go: tuple[int, RunScore] | None = None
        self._count(state.trials, None)

    @property
    def last_run(self) -> RunScore | None:
        """Until the subject has had something else to do."""
        entry, score = self._last_go or (None, None)
        return score if entry == self._state.trail.last_task_entry else None

    def trials_changed(self, hit_chance: float | None) -> None:
        trials = self._state.trials
        if self._state.engine.progress.task.trial is not None:
            trials.pop()
        self._count(trials, hit_chance)
        # A failure shows in the recorder too, and the table is rebuilt at the end.
        if trials:
            self._writer.submit(write_trials, self._state.folder / TRIALS, trials)

    def close(self) -> None:
        self._writer.shutdown()

    def _count(self, trials: list[Trial], hit_chance: float | None) -> None:
        counted = [trial for trial in trials if trial.counted]
        counted = [trial for trial in counted if trial.task == counted[-1].task]
        self.hits, self.scored = sum(bool(trial.hit) for trial in counted), len(counted)
        self._last_go = None
        if go := [trial for trial in counted if trial.entry == counted[-1].entry]:
            hits, score = sum(bool(each.hit) for each in go), fmean(each.score or 0 for each in go)
            self._last_go = (go[0].entry, RunScore(go[0].phase, hits, len(go), score, hit_chance))
