"""What is written once a run has ended."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from bci.errors import BciError
from bci.recording.recording import Recording
from bci.recording.summary import write_results


def finish_recording(
    folder: Path, warn: Callable[[str], None] = lambda text: None
) -> dict[str, Any]:
    """Writes the trials, the summary and the report, and gives the summary.

    A report that fails only warns: the recording is whole, and the report can be made again.
    """
    recording = Recording(folder)
    summary = write_results(recording)
    try:
        # Imported here, so that a run neither waits for Matplotlib nor depends on it.
        from bci.report.run import write_report

        write_report(recording, summary, recording.folder)
    except Exception as error:
        cause = str(error) if isinstance(error, BciError) else f"{error!r}."
        warn(
            f"The recording is safe, but its report failed: {cause} "
            f'Try again with: bci report "{folder}"'
        )
    return summary
