"""Which electrodes are flagged, and leaving channels out of the fit."""

from collections.abc import Callable, Sequence

from bci.channels import find_channel, unpadded
from bci.errors import listing
from bci.live.snapshot import Snapshot
from bci.ui.running.headmap import HeadMap
from bci.ui.widgets import Card, Line, button, row


class ElectrodeCard(Card):
    def __init__(
        self,
        names: Sequence[str],
        refit: Callable[[Sequence[str]], None],
        dropped: Sequence[str] = (),
    ) -> None:
        """`dropped` are those that were left out before the visit was resumed."""
        super().__init__("Electrodes")
        self.map = HeadMap(names)
        self._refit = refit
        self._applied, self.map.dropped = set(dropped), set(dropped)
        self._still_used: list[str] = []
        self._can_refit = False
        self.summary = Line(role="muted")
        self.refit_button = button("Refit", self._apply, tip="Fit the stored calibration again.")
        self.add(self.map, row(self.summary, self.refit_button))
        self.map.changed.connect(self._describe)
        self._describe()

    def show_snapshot(self, snapshot: Snapshot, *, can_refit: bool) -> None:
        self.map.show_quality(snapshot.quality)
        used = snapshot.calibration["channels"] if snapshot.calibration else []
        still_used = [name for name in snapshot.dropped if find_channel(name, used) is not None]
        self._still_used = [] if snapshot.fitting else list(map(unpadded, still_used))
        self._can_refit = can_refit
        self._describe()

    def _apply(self) -> None:
        self._applied = set(self.map.dropped)
        self._refit(sorted(self._applied))
        self._describe()

    def _describe(self) -> None:
        dropped = sorted(map(unpadded, self.map.dropped))
        pending = self.map.dropped != self._applied
        self.refit_button.setEnabled(pending and self._can_refit)
        if pending and not self._can_refit:
            self.summary.say("Refit once there is a calibration.", "muted")
        elif pending:
            without = f"without {listing(dropped, 3)}" if dropped else "with every channel"
            self.summary.say(f"Refit {without}?", "strong")
        elif not self.map.quality:
            self.summary.say("Waiting for the signal.", "muted")
        elif self._still_used:
            self.summary.say(f"The decoder still uses {listing(self._still_used, 3)}.", "warning")
        elif flagged := self.map.flagged:
            self.summary.say(f"Flagged: {listing(map(unpadded, flagged), 3)}", "warning")
        elif dropped:
            self.summary.say(f"Left out: {listing(dropped, 3)}", "muted")
        elif high := self.map.high_impedances:
            self.summary.say(f"High impedance: {listing(high, 3)}", "warning")
        else:
            self.summary.say("All good. Click one to drop it from the fit.", "muted")
