"""The decoder against chance: an earlier one's check, the calibration so far, and the verdict."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QSizePolicy, QStackedWidget, QWidget

from bci.calibration.recheck import Choice, Recheck
from bci.clock import minutes_seconds
from bci.live.snapshot import Preview, Snapshot
from bci.planning.next_visit import BetterVisit, better_visit
from bci.settings import Settings
from bci.ui.decoder_words import axis_scores, decoder_advice, foreign_decoder
from bci.ui.field_names import in_screen_words
from bci.ui.running.chance_views import ChanceBars, PreviewPlot
from bci.ui.widgets import (
    STRETCH,
    Card,
    Label,
    Line,
    button,
    column,
    holding,
    plain_tip,
    row,
    set_role,
)

_CHOICES: dict[Choice, tuple[str, str]] = {
    "keep": ("Keep it", "Steer with the last decoder as it is."),
    "top_up": ("Top it up", "Fit on the earlier calibration and on this check together."),
    "afresh": ("Calibrate afresh", "Go on with the calibration. The check is part of it."),
}


@dataclass(frozen=True)
class DecoderActions:
    recalibrate: Callable[[], None]
    load: Callable[[], None]
    fit_now: Callable[[], None]
    choose: Callable[[Choice], None]
    change_visit: Callable[[BetterVisit], None]


class DecoderCard(Card):
    def __init__(self, settings: Settings, actions: DecoderActions) -> None:
        self._facts = Label(role="small")
        super().__init__("Decoder", self._facts)
        self._settings, self._actions = settings, actions
        self._better: BetterVisit | None = None
        self._shown: object = None
        self._action = ""
        self._waiting = Label(role="muted", wrap=True)
        self._waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._plot = PreviewPlot()
        self._so_far = Line(role="small")
        self._preview = holding(column(self._plot.widget, self._so_far, spacing=2))
        self.bars = ChanceBars()
        self.verdict, self.advice = Line(role="small"), Label(wrap=True)
        self.use = Line()
        self.advice.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._result = holding(
            column(self.bars, row(self.verdict), row(self.use), self.advice, STRETCH, spacing=3)
        )
        self._pages = QStackedWidget()
        self._pages.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        for page in (self._waiting, self._preview, self._result):
            self._pages.addWidget(page)
        self.recalibrate_button = button("Calibrate again", actions.recalibrate)
        self.load_button = button("Load…", actions.load, tip="Use an earlier decoder.")
        self.stop_button = button("Stop and fit", actions.fit_now, "primary")
        self.offer_button = button("", self._take_offer, "primary")
        self._choice_buttons = {
            choice: button(title, partial(actions.choose, choice), tip=tip)
            for choice, (title, tip) in _CHOICES.items()
        }
        self._usual = holding(
            row(
                self.recalibrate_button,
                self.load_button,
                STRETCH,
                self.stop_button,
                self.offer_button,
            )
        )
        self._choices = holding(row(*self._choice_buttons.values(), STRETCH))
        self.add(self._pages, self._usual, self._choices)
        for each in (self.stop_button, self.offer_button, self._choices):
            each.hide()

    def show_snapshot(self, snapshot: Snapshot) -> None:
        calibrating = snapshot.phase.is_calibration and snapshot.state != "ready"
        self.stop_button.setVisible(calibrating and snapshot.levelled_off)
        self._usual.setVisible(snapshot.recheck is None)
        self._choices.setVisible(snapshot.recheck is not None)
        if snapshot.fitting:
            self._wait("Fitting…")
        elif snapshot.recheck:
            self._show_recheck(snapshot.recheck)
        elif snapshot.recheck_is_due:
            self._wait("The calibration begins with a check of the last decoder.")
        elif calibrating and snapshot.previews:
            self._show_previews(snapshot.previews, snapshot)
        elif calibrating:
            self._wait("Collecting calibration data.")
        elif snapshot.calibration:
            self._show_result(snapshot.calibration, is_loaded=snapshot.decoder_is_loaded)
        elif snapshot.calibration is None:
            self._wait("No decoder yet.\nThe calibration makes one, or load an earlier one.")
        else:
            self._wait("This decoder came with no calibration result.")
        # It ends the visit without a question, so not while the subject is at work.
        is_time = self._shown is snapshot.calibration and not snapshot.is_counting_down
        self.offer_button.setVisible(is_time and self._better is not None)
        is_advised = is_time and self._action == "calibrate_again" and not snapshot.scored
        set_role(self.recalibrate_button, "primary" if is_advised else "")

    def _take_offer(self) -> None:
        if self._better is not None:
            self._actions.change_visit(self._better)

    def _wait(self, text: str) -> None:
        self._waiting.setText(text)
        self._turn_to(self._waiting, text, "")

    def _turn_to(self, page: QWidget, content: object, facts: str) -> bool:
        """Whether the content is new."""
        self._pages.setCurrentWidget(page)
        self._facts.setText(facts)
        is_new, self._shown = content is not self._shown, content
        return is_new

    def _show_recheck(self, check: Recheck) -> None:
        if self._turn_to(
            self._result, check, f"Last decoder, on {minutes_seconds(check.seconds)} of today"
        ):
            self.bars.show_result(
                {**vars(check.score), "axes": check.axes, "control": check.control}
            )
            # On cues, the verdict goes by how far each one moved the cursor, not by their count.
            each_p = zip(check.axes, check.score.p, strict=True)
            self.verdict.show_if_any(", ".join(f"{axis}: p = {p:.3f}" for axis, p in each_p))
            self.verdict.setToolTip("")
            self.use.hide()
            self._advise(check.advice, is_good=check.advised == "keep")
            for choice, each in self._choice_buttons.items():
                set_role(each, "primary" if choice == check.advised else "")

    def _show_previews(self, previews: Sequence[Preview], snapshot: Snapshot) -> None:
        last, axes = previews[-1], snapshot.phase.setup.axes
        what = "r" if last.score.accuracy is None else "Cues that go the right way"
        if self._turn_to(self._preview, previews, f"{what}, after {minutes_seconds(last.seconds)}"):
            self._plot.show_previews(previews, axes)
            scores = axis_scores({"axes": axes, **vars(last.score)})
            figures = ", ".join(
                f"{each.axis} {each.figure} ({each.chance_words})" for each in scores
            )
            if snapshot.levelled_off:
                self._so_far.say(f"Levelled off: {figures}", "good")
            else:
                self._so_far.say(figures, "muted")

    def _show_result(self, result: Mapping[str, Any], *, is_loaded: bool) -> None:
        facts = (
            f"{result['preset']} · {len(result['channels'])} channels · "
            f"{minutes_seconds(result['seconds_used'])} used"
        )
        if is_loaded:
            facts = f"{result['preset']} · loaded, with the score of its own calibration"
        if not self._turn_to(self._result, result, facts):
            return
        self.bars.show_result(result)
        audits = {what: result[what] for what in ("eyes", "muscles") if what in result}
        verdicts = ", ".join(f"{what}: {each['verdict']}" for what, each in audits.items())
        self.verdict.show_if_any(verdicts.capitalize())
        self.verdict.setToolTip(plain_tip(" ".join(each["reason"] for each in audits.values())))
        foreign = foreign_decoder(result, self._settings.subject)
        advised = None if foreign else result.get("recommendation")
        self.use.show_if_any(decoder_advice(advised))
        advice = foreign or result["advice"]
        self._advise(advice, is_good=advice.startswith("Go on"))
        self._action = advised["action"] if advised else ""
        self._better = better_visit(self._settings, advised)
        self.offer_button.setText(self._better.title if self._better else "")
        self.offer_button.setToolTip(
            f"Saves this visit, and starts the next. {self._better.detail}" if self._better else ""
        )

    def _advise(self, advice: str, *, is_good: bool) -> None:
        """The log has all of a long one."""
        advice = in_screen_words(advice)
        self.advice.say(
            advice.split(". ")[0].removesuffix(".") + ".", "good" if is_good else "warning"
        )
        self.advice.setToolTip(plain_tip(advice))
