"""The guided signal check, as the operator leads it."""

from math import ceil

from PyQt5.QtWidgets import QGridLayout

from bci.acquisition.feed import StreamInfo
from bci.arrays import Floats
from bci.live.guided_check import LEAD_SECONDS, STEPS, GuidedCheck, conclusion
from bci.live.subject_texts import SubjectTexts
from bci.ui.widgets import STRETCH, Card, Label, button, row

_SECONDS = sum(LEAD_SECONDS + step.seconds for step in STEPS)
_LOOKS = {"seen": "good", "not seen": "warning", "cannot tell": "muted"}


class GuidedCard(Card):
    def __init__(self, info: StreamInfo, texts: SubjectTexts) -> None:
        super().__init__("Guided check")
        self._info, self._texts = info, texts
        self.check: GuidedCheck | None = None
        self.words, self.instruction = Label(wrap=True), Label(role="notice", wrap=True)
        self._cells = {step.name: (Label(), Label(role="muted")) for step in STEPS}
        grid = QGridLayout()
        grid.setColumnStretch(2, 1)
        grid.setColumnMinimumWidth(0, 84)
        grid.setColumnMinimumWidth(1, 76)
        for index, step in enumerate(STEPS):
            for place, label in enumerate((Label(step.title), *self._cells[step.name])):
                grid.addWidget(label, index, place)
        self.start_button = button("", self._start_or_stop)
        self.add(grid, self.instruction, self.words, STRETCH, row(self.start_button, STRETCH))
        self._show()

    def use(self, info: StreamInfo) -> None:
        """A check that is under way cannot go on with other channels."""
        self._info = info
        if self.check and self.check.step:
            self._start_or_stop()

    def add_samples(self, block: Floats) -> None:
        if self.check and self.check.step:
            self.check.add(block)
            self._show()

    def _start_or_stop(self) -> None:
        self.check = None if self.check and self.check.step else GuidedCheck(self._info)
        self._show()

    def _show(self) -> None:
        check = self.check
        step = check.step if check else None
        for place, each in enumerate(STEPS):
            state, detail = self._cells[each.name]
            finding = check.findings.get(each.name) if check else None
            detail.setText(finding.text if finding else "")
            if finding:
                state.say(finding.outcome.capitalize(), _LOOKS[finding.outcome])
            elif check and step is each:
                state.say(f"{ceil(check.seconds_left)} s left", "strong")
            else:
                is_done = check and (step is None or STEPS.index(step) > place)
                state.say("Done" if is_done else "–", "muted")
        self.start_button.setText("Stop" if step else "Check again" if check else "Start the check")
        words = self._texts.named(f"guided_{step.name}") if step else ""
        self.instruction.show_if_any(words and f"Say: “{words}”")
        if step:
            self.words.clear()
        elif check:
            sees_brain, text = conclusion(check.findings)
            self.words.say(text, "good" if sees_brain else "warning")
        elif self._info.origin == "live":
            self.words.say(
                f"Read four instructions to the subject. It takes {_SECONDS:g} s.", "muted"
            )
        else:
            self.words.say(
                "This source is no person, so it will not follow the instructions.", "muted"
            )
