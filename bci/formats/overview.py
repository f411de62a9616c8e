"""A recording in brief, for scripts and for people."""

import textwrap
from collections import Counter
from typing import Any

import mne

from bci.channels import reference_warnings
from bci.errors import listing
from bci.formats.details import details_of, made_up_warnings
from bci.formats.own_markers import marker_kind
from bci.formats.signals import segments


def overview(raw: mne.io.BaseRaw) -> dict[str, Any]:
    sfreq, stretches = float(raw.info["sfreq"]), segments(raw)
    events = Counter(marker_kind(text) or text for text in raw.annotations.description.tolist())
    details = details_of(raw)
    events.update(code for _, code in details.triggers)
    return {
        "channels": list(raw.ch_names),
        "types": list(raw.get_channel_types()),
        "sfreq": sfreq,
        "n_samples": int(raw.n_times),
        "seconds": raw.n_times / sfreq,
        "n_segments": len(stretches),
        "bad_seconds": (raw.n_times - sum(each.stop - each.start for each in stretches)) / sfreq,
        "events": dict(events.most_common()),
        "warnings": [
            *details.warnings,
            *reference_warnings(details.reference),
            *made_up_warnings(details.origin),
        ],
        "bads": list(raw.info["bads"]),
        "reference": details.reference or None,
        "streams": details.streams,
    }


def overview_text(result: dict[str, Any]) -> str:
    length = f"{result['seconds']:.1f} s, {result['n_samples']} samples"
    if result["n_segments"] > 1:
        length += f", in {result['n_segments']} unbroken stretches"
    if result["bad_seconds"]:
        length += f", with {result['bad_seconds']:.1f} s marked bad"
    rows = {"Rate": f"{result['sfreq']:g} Hz", "Length": length}
    channels = list(zip(result["channels"], result["types"], strict=True))
    for kind, count in Counter(result["types"]).items():
        rows[f"{count} {kind}"] = ", ".join(name for name, each in channels if each == kind)
    rows |= {"Marked bad": ", ".join(result["bads"])} if result["bads"] else {}
    rows |= {"Reference": result["reference"]} if result["reference"] else {}
    rows |= {"Streams": ", ".join(result["streams"])} if len(result["streams"]) > 1 else {}
    rows["Events"] = listing(f"{text[:40]} ({count})" for text, count in result["events"].items())
    return "\n".join(
        textwrap.fill(
            "".join(each if each.isprintable() else " " for each in text),
            width=100,
            initial_indent=f"{heading:<11} ",
            subsequent_indent=" " * 12,
        )
        for heading, text in rows.items()
    )
