"""The phases in which the subject has nothing to do."""

from bci.tasks.task import Task


class Rest(Task):
    title = "Rest"
    instruction = "Rest. The next run starts shortly."
    hint = "The next run starts by itself."
    activity = "rest"


class SignalCheck(Rest):
    title = "Signal check"
    instruction = "Sit still and relax while we check the signal."
    hint = "Fix any flagged electrode, then press Start."


class WaitingForFit(Rest):
    title = "Fit"
    instruction = "Rest for a moment."
    hint = "Fitting the decoder. The EEG is still being recorded."


class Done(Rest):
    title = "Done"
    instruction = "That is all. Thank you."
    hint = "Writing the results."
