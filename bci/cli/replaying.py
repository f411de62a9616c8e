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
from bci.replay.result import Review, review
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
        reviewed = review(recording, overrides, decoder, progress)
    result = reviewed.result()
    if out:
        write_new(out / "replay.json", to_json(result).encode())
        _write_cursor(reviewed, out / "cursor.tsv")
    lines = [*caveats(recording.info.origin), _verdict(reviewed)]
    print_result(result, "\n".join(lines), as_json)
    if not headless:
        from bci.ui.app import watch_replay

        watch_replay(reviewed)
    if result["identical"] is False and (difference := reviewed.comparison.first_difference):
        raise BciError(
            f"The replay differs from the recording, first at sample {difference.sample} "
            f"({difference.sample / recording.info.sfreq:.2f} s): {difference.what}. "
            "Check whether its settings or decoder were changed."
        )


def _verdict(reviewed: Review) -> str:
    result = reviewed.result()
    error = result["max_cursor_error"]
    if result["identical"] is None:
        return f"The second cursor is up to {error:.1f} cm from the recorded one. {OPEN_LOOP}"
    return (
        f"{'Identical' if result['identical'] else 'Different'}: {result['n_samples']} samples, "
        f"{result['n_events']} events, largest cursor error {error:.1e} cm."
    )


def _write_cursor(reviewed: Review, path: Path) -> None:
    names = ["time", *CURSOR_CHANNELS]
    columns = [reviewed.samples / reviewed.recording.info.sfreq, reviewed.screen]
    if reviewed.what_if is not None:
        names += ["open_loop_x", "open_loop_y"]
        columns.append(reviewed.what_if)
    rows = np.column_stack(columns).tolist()
    write_tsv(path, [dict(zip(names, row, strict=True)) for row in rows], names)
