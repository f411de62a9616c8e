"""The two ways of `bci replay`."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bci.cli.output import print_result, progress_bar
from bci.cli.running import see_through
from bci.errors import BciError
from bci.files import write_new
from bci.formats.text.tsv import write_tsv
from bci.jsontext import to_json
from bci.live.rehearsal import start_rehearsal
from bci.origins import caveats
from bci.recording.folder import check_unused
from bci.recording.recording import Recording
from bci.recording.streams import CURSOR_CHANNELS
from bci.replay.result import ReplayResult, replay_and_check
from bci.replay.second_cursor import OPEN_LOOP


def rehearse(
    recording: Recording,
    overrides: Sequence[str],
    out: Path | None,
    *,
    headless: bool,
    as_json: bool,
) -> None:
    see_through(
        lambda: start_rehearsal(recording, out, overrides, headless=headless),
        headless=headless,
        as_json=as_json,
        extra={"identical": None, "max_cursor_error": None},
    )


def replay_and_compare(
    recording: Recording,
    overrides: Sequence[str],
    decoder: Path | None,
    out: Path | None,
    *,
    headless: bool,
    as_json: bool,
) -> None:
    if out:
        check_unused(out)
    with progress_bar("Replaying") as progress:
        replayed = replay_and_check(recording, overrides, decoder, progress)
    result = replayed.result()
    if out:
        write_new(out / "replay.json", to_json(result).encode())
        _write_cursor(replayed, out / "cursor.tsv")
    lines = [*caveats(recording.info.origin), _verdict(replayed)]
    print_result(result, "\n".join(lines), as_json)
    if not headless:
        from bci.ui.app import watch_replay

        watch_replay(replayed)
    if result["identical"] is False and (difference := replayed.comparison.first_difference):
        raise BciError(
            f"The replay differs from the recording, first at sample {difference.sample} "
            f"({difference.sample / recording.info.sfreq:.2f} s): {difference.what}. "
            "Check whether its settings or decoder were changed."
        )


def _verdict(replayed: ReplayResult) -> str:
    result = replayed.result()
    error = result["max_cursor_error"]
    if result["identical"] is None:
        return f"The second cursor is up to {error:.1f} cm from the recorded one. {OPEN_LOOP}"
    return (
        f"{'Identical' if result['identical'] else 'Different'}: {result['n_samples']} samples, "
        f"{result['n_events']} events, largest cursor error {error:.1e} cm."
    )


def _write_cursor(replayed: ReplayResult, path: Path) -> None:
    names = ["time", *CURSOR_CHANNELS]
    columns = [replayed.samples / replayed.recording.info.sfreq, replayed.screen]
    if replayed.second_cursor is not None:
        names += ["open_loop_x", "open_loop_y"]
        columns.append(replayed.second_cursor)
    rows = np.column_stack(columns).tolist()
    write_tsv(path, [dict(zip(names, row, strict=True)) for row in rows], names)
