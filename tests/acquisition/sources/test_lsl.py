import uuid

import numpy as np
import pylsl
import pytest

from bci.acquisition.discovery import lsl_streams
from bci.acquisition.feed import ExtraSamples, Impedances, Stalled
from bci.clock import now
from bci.errors import InputError
from tests.acquisition.feeds import noise, opened


def unique():
    return f"Ann's cap {uuid.uuid4().hex[:8]}"


def describe(name, labels=("C3", "Cz", "C4"), *, units="uV", sfreq=250, form="float32", id=None):
    info = pylsl.StreamInfo(name, "EEG", len(labels), sfreq, form, name if id is None else id)
    if any(labels):
        info.set_channel_labels(list(labels))
    if units:
        info.set_channel_units(units)
    return info


def outlet(*arguments, **options):
    return pylsl.StreamOutlet(describe(*arguments, **options))


def test_samples_stamps_and_faults_come_through_with_a_second_stream():
    name, second = unique(), unique()
    sender = outlet(name, ("Fc5.", "HEOG", "C4", "TRIGGER"), units=["uV", "mV", "-6", ""])
    muscle = outlet(second, ("EMG1", "EMG2"), sfreq=2000, units=None)
    data = noise(300, 4)
    data[:, 2], data[9, 0], data[:, 3], data[20:25, 3] = 0, np.nan, 65535, 3
    with opened(
        f"lsl:{name}", f"source.extra_streams={second}", "source.extra_resolution=2"
    ) as taken:
        stamps = pylsl.local_clock() - 1.2 + np.arange(300) / 250
        ours = stamps + now() - pylsl.local_clock()
        for packet in [*range(15), 14, *range(15, 20), 21, 20, *range(22, 25), *range(27, 30)]:
            rows = slice(packet * 10, packet * 10 + 10)
            sender.push_chunk(data[rows], stamps[rows].tolist())
        muscle.push_chunk(data[:, :2], (stamps[0] + np.arange(300) / 2000).tolist())
        taken.until_samples(270)
        taken.until(lambda: sum(len(item.data) for item in taken.of(ExtraSamples)) == 300)
    assert taken.feed.info.types == ("eeg", "eog", "eeg", "stim")
    kept = np.r_[0:200, 210:250, 270:300]
    np.testing.assert_array_equal(taken.data, (data[kept] * [1, 1000, 1, 1]).astype("f4"))
    np.testing.assert_allclose(taken.times, ours[kept], rtol=0, atol=0.01)
    np.testing.assert_allclose(np.median(np.diff(taken.times)), 0.004, rtol=1e-6)
    faults = [("doubled", 10), ("dropped", 10), ("reordered", 10), ("dropped", 20)]
    assert taken.faults == [(*fault, False) for fault in faults]
    assert taken.markers == [(20, "3")]
    np.testing.assert_array_equal(taken.of(ExtraSamples)[0].data[0], data[0, :2] * 2)
    [extra] = taken.feed.extras
    assert (extra.sfreq, extra.types) == (2000, ("emg", "emg"))
    assert taken.of(ExtraSamples)[0].times[0] == pytest.approx(ours[0], abs=0.01)


def test_a_bare_stream_in_volts_with_equal_stamps():
    name, data = unique(), noise(100)
    sender = outlet(name, ("", "", ""), units=None, form="double64")
    with opened(f"lsl:{name}") as taken:
        for part in np.split(data * 1e-6, 5):
            sender.push_chunk(part, [pylsl.local_clock()] * 20)
        taken.until_samples(100)
    assert taken.feed.info.channels == ("Ch1", "Ch2", "Ch3")
    np.testing.assert_allclose(taken.data, data, rtol=1e-12)
    assert "channels.names" in taken.notices
    assert "look like volts" in taken.notices
    assert (np.diff(taken.times) > 0).all()
    assert not taken.faults


def test_raw_counts_need_a_resolution_which_neuroscans_connector_gives():
    bare, known = unique(), unique()
    info = describe(known, ("", "", ""), units=None, form="int32")
    info.desc().append_child("settings").append_child_value("Resolusion", "0.5")
    senders = outlet(bare, units=None, form="int16"), pylsl.StreamOutlet(info)
    with pytest.raises(InputError, match=r"raw counts.*source\.resolution"), opened(f"lsl:{bare}"):
        pass
    with opened(f"lsl:{known}", "channels.names=C3,C4") as taken:
        senders[1].push_chunk([[10, -3, 65535], [12, 0, 65535]])
        taken.until_samples(2)
    assert taken.feed.info.types == ("eeg", "eeg", "stim")
    assert taken.data.tolist() == [[5, -1.5, 65535], [6, 0, 65535]]
    assert not taken.markers


def test_twins_are_chosen_by_id_and_a_wrong_name_lists_what_there_is():
    name = unique()
    _twins = outlet(name, id=f"{name} a"), outlet(name, ("O1",), id=f"{name} b")
    specs = {offer.spec for offer in lsl_streams(1.5) if offer.name == name}
    assert specs == {f"lsl:{name} a", f"lsl:{name} b"}
    with pytest.raises(InputError, match=r"2 LSL streams.*lsl:ID"), opened(f"lsl:{name}"):
        pass
    with opened(f"lsl:{name} b") as taken:
        assert taken.feed.info.channels == ("O1",)
    with (
        pytest.raises(InputError, match=r'no LSL stream called "nothing". On offer: "'),
        opened("lsl:nothing", "source.connect_seconds=1"),
    ):
        pass


@pytest.mark.parametrize("ids", [("same", "same"), ("one", "another"), ("", "")])
def test_a_restarted_sender_is_found_again_and_checked(ids):
    name = unique()
    first, second = (each and name + each for each in ids)
    sender = outlet(name, id=first)
    with opened(f"lsl:{name}") as taken:
        sender.push_chunk(noise(50))
        taken.until_samples(50)
        del sender
        taken.until_item(Stalled)
        if ids[0] == "same":  # liblsl itself would take this one for the old
            sender = outlet(name, ("C4", "Cz", "C3"), id=second)
            taken.until(lambda: sender.push_chunk(noise(9)) or "C4 for C3" in str(taken.items[-1]))
            assert taken.count == 50
            sender = None
        sender = outlet(name, id=second)
        taken.until(lambda: sender.push_chunk(noise(12)) or taken.count > 50)
    [(kind, missed, estimated)] = taken.faults
    assert (kind, estimated) == ("dropped", True)
    assert missed == pytest.approx(np.diff(taken.times).max() * 250, abs=3)


def test_a_connectors_scale_counter_reference_and_impedances():
    name, sent = unique(), np.r_[0:200, 207:300]
    info = pylsl.StreamInfo(name, "EEG", 4, 128, "int16", name)
    channels = info.desc().append_child("channels")
    for label, unit in [("Counter", ""), ("AF3", "uV"), ("T7", "uV"), ("Quality7", "")]:
        channel = channels.append_child("channel").append_child_value("label", label)
        for key, value in {"type": "EEG", "unit": unit, "scaling_factor": "0.5"}.items():
            channel.append_child_value(key, value)
        channel.append_child_value("impedance", "4.5" if label == "T7" else "")
    info.desc().append_child("reference").append_child_value("subtracted", "No")
    sender, data = pylsl.StreamOutlet(info), np.c_[sent % 128, noise(300).round()[sent]]
    with opened(f"lsl:{name}") as taken:
        sender.push_chunk(data.astype("i2"))
        taken.until_samples(len(sent))
    assert taken.feed.info.types == ("misc", "eeg", "eeg", "misc")
    np.testing.assert_array_equal(taken.data[:, :3], data[:, :3] * [1, 0.5, 0.5])
    assert taken.faults == [("dropped", 7, False)]
    assert "channels.reference" in taken.notices
    assert taken.of(Impedances) == [Impedances({"T7": 4.5})]


def test_streams_that_share_a_name_and_an_id_are_told_apart_by_type():
    name = unique()
    kinds = {"EEG": 5, "PPG": 3}
    _senders = [
        pylsl.StreamOutlet(pylsl.StreamInfo(name, kind, count, 256, "float32", f"{name} {headset}"))
        for headset in "ab"
        for kind, count in kinds.items()
    ]
    specs = {each.spec for each in lsl_streams(1.5) if each.name == name}
    assert specs == {f"lsl:{name} {each}" for each in ("a", "b", "a/PPG", "b/PPG")}
    for spec, count in [(f"lsl:{name} b", 5), (f"lsl:{name} b/PPG", 3)]:
        with opened(spec) as taken:
            assert len(taken.feed.info.channels) == count
