"""A planted truth, faster than real time: when each sample was measured, and which were lost."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci.acquisition.source import Block
from bci.acquisition.timeline import Timeline
from tests.acquisition.feeds import Taken

SFREQ = 250
KINDS = ["counter", "exact", "pushed", "equal", "none"]


def run(kind, seconds, *, error=0.0, order=None, delay=None, rows=10, modulus=2**32, flat=False):
    """Packets go through a network that keeps their order. Gives what came out, and the truth."""
    truth = 1000 + np.arange(seconds * SFREQ) / (SFREQ * (1 + error))
    rng = np.random.default_rng(0)
    timeline, taken, arrival = Timeline(SFREQ, modulus), Taken(), 0.0
    for packet in range(len(truth) // rows) if order is None else order:
        index = np.arange(packet * rows, (packet + 1) * rows)
        ready = truth[index[-1]]
        late = rng.exponential(0.001) + (delay(ready - 1000, rng) if delay else 0)
        arrival = max(arrival + 1e-5, ready + late)
        stamps = {
            "exact": truth[index],
            "nominal": 1000 + index / SFREQ,
            "pushed": arrival - np.arange(rows)[::-1] / SFREQ,
            "equal": np.full(rows, arrival),
            "jittered": truth[index] + np.sin(index * 1.7) * 3e-4,
            "unix": truth[index] + 1.7e9,
            "ms": truth[index] * 1e3,
            "unix ms": (truth[index] + 1.7e9) * 1e3,
            "count": index * 1.0,
        }.get(kind)
        data = np.column_stack([index, index]) * (0.0 if flat else 1.0)
        counter = index % modulus if kind == "counter" else None
        taken.items += timeline.place(Block(data, stamps, counter=counter), arrival + 2e-4)
    assert (np.diff(taken.times) > 0).all()
    return taken, truth


def errors(taken, truth):
    return np.abs(taken.times - truth[taken.data[:, 0].astype(int)])


def without(seconds, *lost):
    return [packet for packet in range(seconds * 25) if packet not in lost]


@pytest.mark.parametrize(
    ("kind", "error"), [("none", 1e-3), ("counter", -1e-3), ("nominal", 1e-3), ("equal", -1e-3)]
)
def test_times_hold_for_an_hour_on_a_clock_that_is_off(kind, error):
    taken, truth = run(kind, 3600, error=error, rows=50)
    assert taken.count == len(truth)
    assert not taken.faults
    assert errors(taken, truth)[60 * SFREQ if kind == "nominal" else 0 :].max() < 0.01


@pytest.mark.parametrize("kind", ["exact", "jittered"])
def test_good_stamps_are_kept_even_when_the_network_slows(kind):
    taken, truth = run(kind, 80, error=1e-3, delay=lambda time, _: 0.05 * (time > 40))
    assert errors(taken, truth).max() <= (0 if kind == "exact" else 3.1e-4)
    assert not taken.faults
    assert not taken.notices


def hiccups(time, rng):
    return max(3 - (time - 2) % 20, 0) + rng.exponential(0.3) * (rng.random() < 0.02)


def busy(time, rng):
    return rng.exponential(0.03) * (time % 30 > 10)


def slow_to_catch_up(time, _):
    return max(1 - 0.1 * (time - 10), 0) * (time > 10)


@pytest.mark.parametrize("delay", [hiccups, busy, slow_to_catch_up])
@pytest.mark.parametrize("kind", KINDS)
def test_lateness_is_never_loss(kind, delay):
    taken, truth = run(kind, 60, delay=delay, modulus=256)
    assert not taken.faults
    assert taken.count == len(truth)
    assert np.percentile(errors(taken, truth), 95) < 0.01


@pytest.mark.parametrize("kind", ["pushed", "none"])
def test_a_sender_paced_by_sleep_gets_a_notice_and_no_loss(kind):
    taken, truth = run(kind, 60, error=-0.03)
    assert not taken.faults
    assert "242.5 samples a second, not 250" in taken.notices
    assert errors(taken, truth)[-10 * SFREQ :].max() < 0.01


@pytest.mark.parametrize("kind", [*KINDS, "jittered"])
def test_loss_is_counted_or_called_an_estimate(kind):
    taken, truth = run(kind, 30, error=1e-3, order=without(30, 200, 500, 501, 502))
    estimated = kind not in ("counter", "exact")
    assert taken.faults == [("dropped", 10, estimated), ("dropped", 30, estimated)]
    wrong = errors(taken, truth) > 0.01
    assert wrong.sum() <= (0.6 * SFREQ if estimated else 0)


@pytest.mark.parametrize(("kind", "modulus"), [("counter", 256), ("counter", 2**32), ("exact", 1)])
def test_doubled_and_reordered_packets_are_counted_and_left_out(kind, modulus):
    order = [*range(30), 29, *range(30, 40), 37, 41, 40, *range(42, 50)]
    taken, truth = run(kind, 2, order=order, modulus=modulus)
    kinds = ["doubled", "doubled", "dropped", "reordered"]
    assert taken.faults == [(each, 10, False) for each in kinds]
    assert taken.data[:, 0].tolist() == [*range(400), *range(410, 500)]
    assert errors(taken, truth).max() < 0.01


def test_a_doubled_packet_is_known_by_uneven_stamps_too():
    taken, _ = run("jittered", 4, order=[*range(30), 29, *range(30, 100)])
    assert taken.faults == [("doubled", 10, False)]


def test_loss_of_more_than_a_short_counter_holds():
    taken, _ = run("counter", 20, order=without(20, *range(200, 230)), modulus=256)
    assert taken.faults == [("dropped", 44, False), ("dropped", 256, True)]


@pytest.mark.parametrize("kind", KINDS)
def test_a_flat_signal_is_not_taken_for_doubled(kind):
    taken, _ = run(kind, 8, order=without(8, *range(100, 120)), modulus=256, flat=True)
    assert taken.count == 1800
    assert [fault[:2] for fault in taken.faults] == [("dropped", 200)]


def test_stamps_on_another_clock_are_shifted():
    taken, truth = run("unix", 5, order=without(5, 60))
    assert "another clock" in taken.notices
    assert taken.faults == [("dropped", 10, False)]
    assert errors(taken, truth).max() < 0.01


def test_a_gap_inside_one_block_is_reported_in_its_place():
    index = np.r_[0:400, 407:500]
    block = Block(index[:, None] * 1.0, 5 + index / SFREQ, markers=[(450, "late")])
    first, *_, gap, after, marker = Timeline(SFREQ, 1).place(block, 7.0)
    assert (first.data[0, 0], gap.samples, after.data[0, 0]) == (0, 7, 407)
    assert marker.time == 5 + 457 / SFREQ


@given(st.data(), st.sampled_from([256, 2**32]), st.sampled_from(["times", "counter", "both"]))
def test_any_numbering_gives_increasing_times_and_accounts_for_each_sample(data, modulus, mode):
    timeline, taken, sent, position = Timeline(100, modulus), Taken(), 0, 0
    jumps = st.sampled_from([0, 0, 0, 1, -1, -7, 30, -30, 0.5, 1e12, -1e12])
    for turn in range(data.draw(st.integers(1, 12))):
        position += data.draw(jumps)
        index = position + np.arange(data.draw(st.integers(1, 60))) * data.draw(st.integers(-1, 2))
        times = index / 100 if mode != "counter" else None
        counter = index.astype(int) % modulus if mode != "times" else None
        if data.draw(st.integers(0, 9)) == 0:
            timeline.reconnected()
        block = Block(index[:, None] * 1.0, times, counter=counter)
        taken.items += timeline.place(block, turn * 0.3)
        sent, position = sent + len(index), index[-1] + 1
    assert (np.diff(taken.times) > 0).all()
    assert taken.count + sum(count for kind, count, _ in taken.faults if kind != "dropped") == sent


def test_whole_turns_are_counted_through_dropouts_that_follow_each_other_closely():
    lost = [packet for first in range(100, 600, 50) for packet in range(first, first + 30)]
    taken, truth = run("counter", 30, order=without(30, *lost), modulus=256)
    assert taken.count == len(truth) - 3000
    assert sum(count for _, count, _ in taken.faults) == 3000
    assert errors(taken, truth)[-SFREQ:].max() < 0.01


@pytest.mark.parametrize("rows", [1, 10])
@pytest.mark.parametrize("kind", ["ms", "unix ms", "count"])
def test_stamps_in_another_unit_are_recognised(kind, rows):
    taken, truth = run(
        kind, 5, rows=rows, order=[*range(500 // rows), *range(600 // rows, 1250 // rows)]
    )
    assert "not seconds" in taken.notices
    assert [fault[:2] for fault in taken.faults] == [("dropped", 100)]
    assert errors(taken, truth).max() < 0.01
