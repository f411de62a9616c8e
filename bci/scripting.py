"""Running a visit from Python."""

import logging
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from bci.acquisition.source import Source
from bci.errors import InputError
from bci.live.opening import start_session
from bci.live.outputs.output import CursorStep, Output
from bci.live.outputs.queues import NamedOutput
from bci.live.snapshot import Message
from bci.report.finishing import run_to_results
from bci.settings.loading import load_settings
from bci.settings.overrides import as_overrides

_LOG = logging.getLogger("bci")


def run(
    source: str | Source | None = None,
    preset: str | None = None,
    out: str | Path | None = None,
    settings: Mapping[str, Any] | None = None,
    on_cursor: Callable[[CursorStep], object] | None = None,
    *,
    config: str | Path | None = None,
    decoder: str | Path | None = None,
    publish: bool = False,
) -> dict[str, Any]:
    """Run a whole visit with no screen, record it, and give its summary.

    It goes through the phases by itself: in real time on an amplifier, and as fast as it can on
    the simulated subject or a file. Ctrl-C ends it early, with everything saved. Progress and
    warnings go to the logger `bci`.

    Parameters
    ----------
    source : str or bci.Source
        As for `--source`, such as `"lsl:NAME"`, or a source object. By default, the simulated
        subject.
    preset : str
        The decoder to fit: `paper` (the default), `fast`, `rhythm`, `hybrid` or a plug-in's.
    out : path
        The recording's own folder, which must be new or empty. By default, one in `recordings/`.
    settings : dict
        The keys of `--set` and their values, such as `{"targets.runs": 1}`.
    on_cursor : function
        Called with each `bci.CursorStep`, every 10 ms step in order, on a thread of its own. A
        slow one does not delay the cursor, and `run` returns once it has had the last step. One
        that raises gets no more steps, and the summary's `warnings` say so.
    config : path or str
        A settings file, or the name of a shipped one. The other arguments win over it.
    decoder : path
        A decoder's file or an earlier visit's folder. It takes the calibration's place.
    publish : bool
        Offer the LSL streams `bci-cursor` and `bci-markers`.

    Returns
    -------
    dict
        What `bci run --headless --json` prints, and `summary.json` holds.

    Raises
    ------
    bci.InputError
        If a setting, the source or the folder cannot be used.
    bci.BciError
        If the visit fails, as when the source is lost. What was recorded is kept.
    """
    if on_cursor is not None and not callable(on_cursor):
        raise InputError(f"on_cursor must be a function of one step, but is {on_cursor!r}.")
    is_spec = source is None or isinstance(source, str)
    spec = source if is_spec else f"python:{type(source).__name__}"
    named = {"source.spec": spec, "decoder.preset": preset}
    given = {**(settings or {}), **{key: value for key, value in named.items() if value}}
    callbacks = [NamedOutput("on_cursor", _Callback(on_cursor), True)] if on_cursor else []
    session = start_session(
        load_settings(config, as_overrides(given)),
        None if out is None else Path(out),
        decoder=None if decoder is None else Path(decoder),
        headless=True,
        publish=publish,
        source=None if isinstance(source, str) else source,
        outputs=callbacks,
    )
    session.on_message = _log
    return run_to_results(session, _LOG.warning)


class _Callback(Output):
    def __init__(self, on_cursor: Callable[[CursorStep], object]) -> None:
        self._on_cursor = on_cursor

    def cursor(self, step: CursorStep) -> None:
        self._on_cursor(step)


def _log(message: Message) -> None:
    _LOG.log(logging.WARNING if message.level == "warning" else logging.INFO, message.text)
