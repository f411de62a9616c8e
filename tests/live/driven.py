"""A visit that a test steps through, on a clock of its own, with a disk that it can break."""

import errno
import io
import os
import queue
import threading
from contextlib import ExitStack
from unittest.mock import patch

import numpy as np
from scipy.signal import lfilter

from bci.acquisition.feed import Irregularity, Samples, Stalled, StreamInfo
from bci.engine.commands import Start
from bci.files import numbered
from bci.live.fitting import Fitter
from bci.live.opening import start_session
from bci.live.resume import resume_session
from bci.recording.recording import Recording
from bci.replay.visit_fit import fit_in_visit
from bci.settings.loading import load_settings
from tests.runs import wait_until

SFREQ = 125
EEG = ("C3", "Cz", "C4", "CP3", "CP4", "FCz", "FC3", "FC4", "Pz")
SMALL = [
    "seed=1",
    "subject=S1",
    f"decoder.channels={','.join(EEG)}",
    "calibration.seconds=10",
    "calibration.preview_seconds=0",
    "check.seconds=0.3",
    "practice.seconds=0",
    "targets.runs=3",
    "targets.seconds=5",
    "targets.rest_seconds=1",
    "targets.timeout_seconds=0.6",
    "targets.pause_seconds=0.1",
    "screen.countdown_seconds=0",
    # So small that noise often hits a target.
    "workspace.size=9",
    "gains.x=10",
    "gains.y=10",
]
_FINISHED = Fitter.finished
_FITS = {}


def fit_once(calibration, eyes, recording, settings, dropped, choice):
    """Most visits calibrate on the very same noise, and a fit takes longer than all the rest."""
    seen = [
        (each.observation.signals.tobytes(), each.screen.tobytes())
        for each in (calibration, eyes)
        if each
    ]
    key = hash((*seen, settings.model_dump_json(), tuple(dropped), choice))
    if key not in _FITS:
        _FITS[key] = fit_in_visit(calibration, eyes, recording, settings, dropped, choice)
    return _FITS[key]


class Disk(io.FileIO):
    state = "well"
    """Or `full`, or `dying`, which tears the next write and then is `dead`, and drops all."""
    writes = 0

    def write(self, content):
        self.writes += 1
        holds_no_sample = len(content) < 100
        if self.state == "well" or (self.state == "dying" and holds_no_sample):
            return super().write(content)
        if self.state != "dead":
            super().write(content[: len(content) // 2])
        if self.state == "full":
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        self.state = "dead"
        return len(content)


class HandFeed:
    """`take` waits for the test, so the session makes exactly one turn for each `give`."""

    info = StreamInfo("cap", (*EEG, "Fp1", "VEOG"), ("eeg",) * 10 + ("eog",), SFREQ)
    extras, realtime = (), True

    def __init__(self):
        self.inbox, self.turned = queue.SimpleQueue(), queue.SimpleQueue()

    def show(self, screen, activity):
        pass

    def take(self, timeout):
        if not timeout:
            return []
        self.turned.put(True)
        return self.inbox.get()

    def close(self):
        pass


class DrivenVisit:
    """It keeps its own account of what came, was lost and went unseen, in samples."""

    def __init__(self, folder, *overrides, decoder=None):
        self.folder, self.clock = folder, 1000.0
        self.blocks, self.unseen, self.gaps, self.losses = [], [], [], []
        self.broken, self.fits_arrive, self.syncs_fail = {}, True, False
        self._noise, self._drift = np.random.default_rng(0), np.zeros((1, 11))
        self._safe = 0
        self._patches = ExitStack()
        for target, value in {
            "bci.live.opening.open_feed": lambda *arguments, **options: self._new_feed(),
            "bci.live.screen_watch.now": lambda: self.clock,
            "bci.recording.journal.now": lambda: self.clock,
            "bci.live.fitting.Fitter.finished": lambda fitter, block: self._finished(fitter),
            "bci.live.fitting.fit_in_visit": fit_once,
            "bci.live.fitting.FitProcess": lambda: None,
            "bci.recording.folder.create_part": self._new_disk,
            "bci.recording.recorder.WRITE_SECONDS": 0.02,
            "bci.recording.recorder.SLOW_SECONDS": 600,
            "bci.recording.recorder._SYNC_SECONDS": 0.05,
            "bci.calibration.refits._LEAST_SECONDS": 6,
            "os.fsync": self._sync,
        }.items():
            self._patches.enter_context(patch(target, value))
        try:
            settings = load_settings(None, [*SMALL, *overrides])
            self._run(start_session(settings, folder, decoder=decoder))
        except BaseException:
            self._patches.close()
            raise

    def __enter__(self):
        return self

    def __exit__(self, *error):
        with self._patches:
            self.stop()

    @property
    def snapshot(self):
        return self.session.snapshot

    @property
    def count(self):
        return sum(map(len, self.blocks))

    @property
    def said(self):
        return "\n".join(message.text for message in self.snapshot.messages)

    def give(self, *items):
        if self.is_running:
            self.feed.inbox.put(list(items))
            self._await_turn()

    def send(self, *commands):
        for command in commands:
            self.session.send(command)
        self.give()

    def play(self, seconds, block=0.2, screen="shown"):
        """`screen` is `shown`, `hidden`, or `frozen`, which paints nothing."""
        first = self.count
        for _ in range(round(seconds / block)):
            if screen == "hidden":
                self.session.screen.painted(visible=False)
            self._deliver(self._measure(block))
            if screen == "shown":
                self.session.screen.painted(visible=True)
        if screen != "shown":
            self.unseen.append((first, self.count))
            self.session.screen.painted(visible=True)
            self.give()

    def play_until(self, title):
        """Starting each phase on the way, until this one is ready or running."""
        while self.is_running and self.snapshot.phase.title != title:
            if self.snapshot.state != "running" or self.snapshot.phase.is_check:
                self.send(Start())
            assert not self.snapshot.phase.is_fit or self.snapshot.fitting, self.said
            block = 0.4 if (self.snapshot.seconds_left or 0) > 10 else 0.2
            self.play(block, block)

    def hold_back(self, seconds, pieces=1):
        """The sender keeps its samples, and then delivers them at once with their true times."""
        blocks, first = [], self.count
        for _ in range(pieces):
            blocks.append(self._measure(seconds / pieces, painting=True))
        for block in blocks:
            self._deliver(block)
        self.unseen.append((first, self.count))

    def lose(self, seconds, *, stall=False):
        if stall:
            self.give(Stalled("No data is coming."))
        lost = len(self._measure(seconds, painting=True).times)
        if self.is_running:
            self.losses.append((self.count, lost))
            self.gaps += [self.count] if stall or seconds >= 0.1 else []
            self.give(Irregularity("dropped", lost))

    def fill_disk(self):
        self.flush()
        self.disk.state = "full"
        self.flush()

    def free_disk(self):
        self.disk.state = "well"
        self.flush()

    def flush(self):
        """Until the recorder has tried to write all that there is, and the session knows."""
        for _ in range(2):
            enough = self.disk.writes + 2
            wait_until(lambda enough=enough: self.disk.writes >= enough or self.disk.closed)
            self.give()
        if self.disk.state == "well":
            self._safe = (len(self.blocks), len(self.unseen), len(self.gaps), len(self.losses))

    def kill(self, lost_seconds=0.4):
        """What the last moments brought never reaches the disk."""
        self.flush()
        self.disk.state = "dying" if self.disk.state == "well" else "dead"
        self.play(lost_seconds)
        self.stop()
        accounts = (self.blocks, self.unseen, self.gaps, self.losses)
        for account, kept in zip(accounts, self._safe, strict=True):
            del account[kept:]

    def stop(self):
        if self.disk.state == "full":
            self.disk.state = "well"
        self.session.stop()
        self.give()
        self._thread.join()
        return Recording(self.folder)

    def resume(self):
        self.gaps.append(self.count)
        self._run(resume_session(self.folder))

    def _run(self, session):
        self.session, self._error = session, None
        session.screen.open_window(has_person=True)
        session.screen.painted(visible=True)

        def run():
            try:
                session.run()
            except Exception as error:
                self._error = error
            self.feed.turned.put(False)

        self._thread = threading.Thread(target=run, daemon=True)
        self._thread.start()
        self._await_turn()
        self.give()

    def _await_turn(self):
        self.is_running = self.feed.turned.get(timeout=300)
        if self._error:
            raise self._error

    def _measure(self, seconds, *, painting=False):
        count = max(round(seconds * SFREQ), 1)
        times = self.clock + np.arange(1, count + 1) / SFREQ
        for self.clock in times[4::5].tolist() if painting else ():
            self.session.screen.painted(visible=True)
        self.clock = float(times[-1])
        noise = self._noise.normal(size=(count, 11))
        drift, self._drift = lfilter([2.0], [1, -0.95], noise, axis=0, zi=self._drift)
        data = (drift + noise).astype("float32").astype("float64")
        for channel, value in self.broken.items():
            data[:, EEG.index(channel)] = value
        return Samples(data, times, self.clock)

    def _deliver(self, samples):
        if self.is_running:
            self.blocks.append(samples.data)
            self.give(samples)

    def _new_feed(self):
        self.feed = HandFeed()
        return self.feed

    def _new_disk(self, folder, number):
        folder.mkdir(parents=True, exist_ok=True)
        self.disk = Disk(numbered(folder / "recording.xdf", number), "x")
        return self.disk

    def _finished(self, fitter):
        return _FINISHED(fitter, block=True) if self.fits_arrive else ()

    def _sync(self, file):
        if self.syncs_fail and not self.disk.closed and file == self.disk.fileno():
            self.syncs_fail = False
            raise OSError(errno.EIO, os.strerror(errno.EIO))
