"""Could the eyes or the muscles have done it?"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from bci.analysis.muscles import MAX_LAG, CrossCorrelation
from bci.clock import STEP_RATE
from bci.errors import InputError, listing
from bci.report import published
from bci.report.document import Block, Chart, Missing, Table, shown
from bci.report.findings import Findings
from bci.report.style import CHANCE, COLOURS, panels

_CAPTIONS = {
    "eyes": "The decoder is run again without what the eyes add to the EEG. The share is how much "
    "of its way toward the goal is then lost: 0 is none, and 1 is all.",
    "muscles": "How well the EMG, or the power from 32 to 46 Hz at the rim of the cap, foretells "
    "the intent on held-out data, beside the decoder by the same measure.",
}


def eyes(findings: Findings) -> Iterator[Block]:
    result = findings.calibration
    yield from _verdicts(findings, "eyes", {"The eyes' share of the way": "share"})
    if result is None or not (audit := result["eyes"])["eog_alone"]:
        return
    scores = _eye_scores(result)
    rows = [
        {
            "Decoded from": name,
            **{
                f"{heading}, {axis}": score[key][index]
                for index, axis in enumerate(result["axes"])
                for heading, key in (("r", "r"), ("Chance", "r_chance"), ("p", "p"))
            },
        }
        for name, score in scores.items()
    ]
    caption = (
        "Fits on the calibration, for comparison. "
        f"The eye channels are {listing(audit['channels'])}. "
        "They follow the path in an honest subject too, and regressing them out then takes the "
        "brain's signal with it."
    )
    yield Table("eyes", caption, rows, {f"p, {axis}": ".3f" for axis in result["axes"]})
    if audit["weight_share"] is None:
        yield Missing("The EOG's share of the weights needs an EOG.")
    else:
        shares = zip(result["axes"], audit["weight_share"], strict=True)
        taken = [f"{shown(share, '.1%')} for {axis}" for axis, share in shares]
        even = len(audit["channels"]) / (len(audit["channels"]) + len(result["channels"]))
        yield (
            "The published check: added to the fit, the EOG's share of the weights is "
            f"{listing(taken)}. "
            f"An even share would be {even:.1%}. Published: {published.EOG_SHARE}. A large share "
            "says that the eyes followed the path, not that the decoder used them. A small one "
            "does not clear them, since the EEG carries them too."
        )


def _verdicts(findings: Findings, what: str, figures: Mapping[str, str]) -> Iterator[Block]:
    """Of the calibration and of the runs. `figures` are headings, and the audit's keys for them."""
    fitted = findings.calibration or {}
    audits = {"Calibration": fitted.get(what), "Runs": findings.summary.get(f"targets_{what}")}
    if not any(audits.values()):
        raise InputError(f"The {what} are audited on a calibration or a run, and there is none.")
    rows = []
    for title, audit in audits.items():
        if not audit:
            continue
        yield f"{title}. Verdict: {audit['verdict']}. {audit['reason']} {audit.get('advice', '')}"
        for index, verdict in enumerate(audit.get("by_axis", ())):
            axis = (audit.get("axes") or fitted["axes"])[index]
            row = {heading: audit[key][index] for heading, key in figures.items()}
            rows.append({"Of": title, "Axis": axis, "Verdict": verdict, **row})
    if rows:
        yield Table(f"{what}_audit", _CAPTIONS[what], rows)


def _eye_scores(calibration: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
    audit = calibration["eyes"]
    if audit["corrected"]:
        return {"EEG after the eye correction": calibration, "Eye channels": audit["eog_alone"]}
    return {
        "EEG": calibration,
        "Eye channels": audit["eog_alone"],
        "EEG with the eyes regressed out": audit["without_eog"],
    }


def muscles(findings: Findings) -> Iterator[Block]:
    yield from _verdicts(findings, "muscles", {"Muscles' r": "r", "Decoder's r": "decoder_r"})
    if not findings.emg_channels:
        yield Missing(str(next(iter(findings.muscles.values()), "There is no EMG.")))
        return
    made = {}
    for title, each in findings.muscles.items():
        if isinstance(each, str):
            yield Missing(f"{title}: {each}")
        else:
            made[title] = each
    if not made:
        return
    yield _muscle_chart(made, findings.emg_channels)
    rows = [
        {
            "Phase": title,
            "Channel": name,
            "Axis": "xy"[axis],
            "Largest |r|": each.largest[channel, axis],
            "Chance": each.chance,
            "p": each.p[channel, axis],
            "Lag (s)": each.lag_seconds[channel, axis],
        }
        for title, each in made.items()
        for channel, name in enumerate(findings.emg_channels)
        for axis in range(2)
    ]
    caption = (
        "Chance is the 95th percentile of the largest |r| of any channel, axis and lag under "
        f"shifted paths. Published: {published.EMG_R}."
    )
    yield Table("muscles", caption, rows, {"p": ".3f"})


def _muscle_chart(made: Mapping[str, CrossCorrelation], channels: Sequence[str]) -> Chart:
    lags = np.arange(-MAX_LAG, MAX_LAG + 1) / STEP_RATE
    with panels(1, len(made), height=2.4, width=4.5 * len(made)) as (figure, both):
        for axes, (title, each) in zip(both, made.items(), strict=True):
            for index, name in enumerate(channels[: len(COLOURS)]):
                # A label that starts with an underscore would be left out of the legend.
                axes.plot(lags, each.r[:, index, 0], color=COLOURS[index], label=f" {name}")
                axes.plot(lags, each.r[:, index, 1], ":", color=COLOURS[index])
            axes.axhspan(-each.chance, each.chance, color=CHANCE, alpha=0.2, linewidth=0)
            axes.set(title=title, xlabel="EMG before the movement (s)", ylabel="r")
    caption = (
        "Cross-correlation of the change in the EMG's envelope with the cursor's velocity in x "
        "(solid) and y (dotted). The grey band is chance."
    )
    return Chart("muscles", caption, figure)
