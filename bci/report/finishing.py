"""What is written once a run has ended."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from bci.errors import BciError
from bci.files import warning_of_files_in_use
from bci.live.session import Session
from bci.recording.recording import Recording
from bci.recording.summary import write_results
from bci.stopping import stopping_on_signals


def run_to_results(session: Session, warn: Callable[[str], None]) -> dict[str, Any]:
    """Run a visit with no windows, and give its summary. Ctrl-C ends it with everything saved."""
    with stopping_on_signals(session.stop):
        try:
            session.run()
        except Exception:
            # The first failure is the one to report. A full disk would fail here again.
            with suppress(BciError):
                finish_recording(session.folder)
            raise
        return finish_recording(session.folder, warn)


def finish_recording(
    folder: Path, warn: Callable[[str], None] = lambda text: None
) -> dict[str, Any]:
    """Writes the trials, the summary and the report, and gives the summary.

    One that fails only warns: the recording is whole, and each can be made again from it.
    """
    recording = Recording(folder)
    again = f'Try again with: bci report "{folder}"'
    summary = write_results(
        recording, lambda error: warn(f"The recording is safe. {error} {again}")
    )
    try:
        # Imported here, so that a run neither waits for Matplotlib nor depends on it.
        from bci.report.run import write_report

        with warning_of_files_in_use(warn):
            write_report(recording, summary, recording.folder)
    except Exception as error:
        cause = str(error) if isinstance(error, BciError) else f"{error!r}."
        warn(f"The recording is safe, but its report failed: {cause} {again}")
    return summary
