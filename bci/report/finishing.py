"""What is written once a run has ended."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from bci.session.recording import Recording
from bci.session.summary import write_results


def finish_recording(
    folder: Path, warn: Callable[[str], None] = lambda text: None
) -> dict[str, Any]:
    """Writes the trials and the summary, and gives the summary."""
    return write_results(Recording(folder))
