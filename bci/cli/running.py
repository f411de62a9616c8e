"""Seeing a session through, in the windows or headless, to its results."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from bci.cli.output import print_result, say, warn
from bci.cli.texts import summary_lines
from bci.clock import minutes_seconds
from bci.live.session import Session
from bci.live.snapshot import Message
from bci.report.finishing import run_to_results


def see_through(
    open_session: Callable[[], Session],
    *,
    headless: bool,
    as_json: bool,
    extra: Mapping[str, Any] | None = None,
) -> None:
    if headless:
        summary = _run_headless(open_session())
    else:
        from bci.ui.app import run_in_windows

        summary = run_in_windows(open_session)
    print_result({**summary, **(extra or {})}, "\n".join(summary_lines(summary)), as_json)


def _run_headless(session: Session) -> dict[str, Any]:
    # Printing waits while text is selected in a Windows terminal, and the run must not.
    with ThreadPoolExecutor(1, thread_name_prefix="messages") as printer:

        def show(message: Message) -> None:
            prefix = "Warning: " if message.level == "warning" else ""
            printer.submit(say, f"{minutes_seconds(message.seconds):>6}  {prefix}{message.text}")

        session.on_message = show
        return run_to_results(session, lambda text: printer.submit(warn, text).result())
