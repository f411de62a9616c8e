"""Figures, failures and the origin of the EEG, as every page words them."""

import math

from bci.errors import BciError
from bci.ui.field_names import in_screen_words

BADGES = {"simulated": "SIMULATED SUBJECT", "synthetic": "SYNTHETIC BOARD", "file": "FROM A FILE"}


def figure(value: float | None, form: str = ".2f") -> str:
    return (
        "–" if value is None or math.isnan(value) else format(value, f"z{form}").replace("-", "−")
    )


def failure_text(error: BaseException) -> str:
    if isinstance(error, BciError):
        return in_screen_words(str(error))
    return f"{type(error).__name__}: {error}"
