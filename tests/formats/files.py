"""Files laid out byte by byte from each format's description, with a planted truth."""

import struct

import mne
import numpy as np
from hypothesis import strategies as st

from bci.errors import InputError
from bci.formats.boards import board_ids, describe_board
from bci.formats.reading import read_recording

XDF_TYPES = {"float32": "<f4", "double64": "<f8", "int16": "<i2"}


def make_raw(values, names, types="eeg", sfreq=100.0, first_samp=0):
    info = mne.create_info(names, sfreq, types)
    return mne.io.RawArray(np.transpose(values), info, first_samp, verbose="error")


def bci2000_bytes(signal, states, data_format=None, parameters=None):
    """`states` maps a name to its bits and its values. They are packed with no padding."""
    n_samples, n_channels = signal.shape
    lines, vectors, at = ["[ State Vector Definition ] "], [0] * n_samples, 0
    for name, (bits, values) in states.items():
        lines.append(f"{name} {bits} 0 {at // 8} {at % 8}")
        vectors = [v | int(value) << at for v, value in zip(vectors, values, strict=True)]
        at += bits
    size = at // 8 + 1
    parameters = {
        "SamplingRate": "256Hz",
        "SourceChOffset": f"{n_channels}" + " 0" * n_channels,
        "SourceChGain": f"{n_channels}" + " 1" * n_channels,
        **(parameters or {}),
    }
    lines.append("[ Parameter Definition ] ")
    lines += [f"Source list {name}= {text} % % // note" for name, text in parameters.items()]
    first = f"HeaderLen= ##### SourceCh= {n_channels} StatevectorLen= {size}"
    if data_format:
        first = f"BCI2000V= 1.1 {first} DataFormat= {data_format}"
    header = "\r\n".join([first, *lines, "", ""])
    rows = signal.astype(np.dtype(data_format or "int16").newbyteorder("<"))
    return header.replace("#####", f"{len(header):5}").encode() + b"".join(
        row.tobytes() + vector.to_bytes(size, "little")
        for row, vector in zip(rows, vectors, strict=True)
    )


def cnt_bytes(counts, width, stated_samples, events=(), run=1):
    """One count is half a µV. `events` are (sample, code, flags)."""
    n_channels = counts.shape[1]
    runs = counts.reshape(-1, run, n_channels).transpose(0, 2, 1)
    body = runs.astype(f"<i{width}").tobytes()
    start = 900 + 75 * n_channels
    header = bytearray(b"Version 3.0".ljust(start, b"\0"))
    struct.pack_into("<H4xH", header, 370, n_channels, 500)
    struct.pack_into("<i", header, 864, stated_samples)
    struct.pack_into("<ifi", header, 886, start + len(body), 0, run * width if run > 1 else 1)
    for index in range(n_channels):
        at = 900 + 75 * index
        struct.pack_into("10s", header, at, b"E%d" % index)
        struct.pack_into("<ff", header, at + 19, index, index % 3)
        struct.pack_into("<f8xf", header, at + 59, 102.4, 1.0)
    table = b"".join(
        struct.pack("<HBBi11x", code, 0, flags, start + sample * width * n_channels)
        for sample, code, flags in events
    )
    return bytes(header) + body + struct.pack("<Bii", 2, len(table), 0) + table


def xdf_stream(name, kind, sfreq, channels, times, values, value_format="double64"):
    """`channels` are (label, type, unit)."""
    described = "".join(
        "<channel><label>{}</label><type>{}</type><unit>{}</unit></channel>".format(*each)
        for each in channels
    )
    header = (
        f"<info><name>{name}</name><type>{kind}</type><channel_count>{len(channels)}"
        f"</channel_count><nominal_srate>{sfreq}</nominal_srate><channel_format>{value_format}"
        f"</channel_format><desc><channels>{described}</channels></desc></info>"
    )
    if value_format == "string":
        rows = [struct.pack("<BI", 4, len(text.encode())) + text.encode() for text in values]
    else:
        rows = [row.tobytes() for row in np.asarray(values, XDF_TYPES[value_format])]
    return header, [struct.pack("<Bd", 8, t) + row for t, row in zip(times, rows, strict=True)]


def xdf_markers(markers):
    return xdf_stream("M", "Markers", 0, [("", "", "")], markers, markers.values(), "string")


def xdf_bytes(*streams, rows_a_chunk=10):
    def chunk(tag, body):
        return struct.pack("<BIH", 4, len(body) + 2, tag) + body

    content = b"XDF:" + chunk(1, b"<info><version>1.0</version></info>")
    for number, (header, rows) in enumerate(streams, 1):
        content += chunk(2, struct.pack("<I", number) + header.encode())
        for start in range(0, len(rows), rows_a_chunk):
            part = rows[start : start + rows_a_chunk]
            content += chunk(3, struct.pack("<IBI", number, 4, len(part)) + b"".join(part))
            content += chunk(5, bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4"))
    return content


def read_bytes(folder, name, content, **options):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_recording(path, **options)


@st.composite
def damaged(draw, content, places=None):
    """The file with some bytes replaced, put in or taken out, and perhaps cut short."""
    hazards = [b"\xff" * 4, b"\xff\xff\xff\x7f", b"\0" * 4, b"9" * 12, b"-1", b"nan", b"\n", b'"']
    content = bytearray(content)
    for _ in range(draw(st.integers(0, 3))):
        at = draw(st.sampled_from(places or range(len(content))))
        new = draw(st.sampled_from(hazards) | st.binary(max_size=4))
        content[at : at + draw(st.sampled_from([len(new), 0, 1]))] = new
    return bytes(content[: draw(st.none() | st.integers(0, len(content)))])


def assert_data_or_clear_error(folder, name, content):
    """No reader of ours may fall through to the message for unforeseen failures."""
    try:
        raw = read_bytes(folder, name, content)
    except InputError as error:
        assert name in str(error)
        assert not isinstance(error.__cause__, MemoryError)
        if error.__cause__ and not isinstance(error.__cause__, UnicodeDecodeError):
            trace = error.__cause__.__traceback__
            while trace.tb_next:
                trace = trace.tb_next
            assert not trace.tb_frame.f_globals["__name__"].startswith("bci."), error
    else:
        assert 0 < raw.n_times * len(raw.ch_names) <= 8 * len(content)


def board_rows(board, sent, numbers, unit=1.0):
    """(samples, rows) as BrainFlow lays them out, the layout, and the EEG in µV."""
    layout = describe_board(board_ids()[board])
    eeg = np.random.default_rng(0).normal(0, 20, (len(sent), len(layout["eeg_channels"]))).round(3)
    rows = np.zeros((len(sent), layout["num_rows"]))
    rows[:, layout["eeg_channels"]] = eeg * unit
    rows[:, layout["package_num_channel"]] = numbers
    rows[:, layout["timestamp_channel"]] = 1.7e9 + sent / layout["sampling_rate"]
    return rows, layout, eeg


def edf_of(signals, rate=100, *, bdf=False, transducer=""):
    """`signals` maps a label to its unit, its whole numbers, and what one of them is."""
    labels, (units, values, steps) = list(signals), zip(*signals.values(), strict=True)
    n, seconds, top = len(labels), len(values[0]) // rate, 8_000_000 if bdf else 30_000
    limits = [f"{sign * top * step:.7g}" for sign in (-1, 1) for step in steps]
    fields = [(80, ["X", "X"]), (8, ["01.01.20", "00.00.00", 256 * (n + 1)]), (44, [""])]
    fields += [(8, [seconds, 1]), (4, [n]), (16, labels), (80, [transducer] * n), (8, units)]
    fields += [
        (8, limits + [-top] * n + [top] * n),
        (80, [""] * n),
        (8, [rate] * n),
        (32, [""] * n),
    ]
    header = "".join(str(cell).ljust(width) for width, cells in fields for cell in cells)
    records = np.reshape(values, (n, seconds, rate)).swapaxes(0, 1).astype("<i4", order="C")
    body = records.view("u1").reshape(-1, 4)[:, : 3 if bdf else 2].tobytes()
    return (b"\xffBIOSEMI" if bdf else b"0       ") + header.encode("latin-1") + body


def write_brainvision(path, counts, entries, markers=True):
    """`entries` are `name,reference,resolution,unit`, at 250 Hz."""
    stem = path.name.removesuffix(".vhdr")
    lines = ["Brain Vision Data Exchange Header File Version 1.0", "[Common Infos]"]
    lines += ["Codepage=UTF-8", f"DataFile={stem}.eeg", f"MarkerFile={stem}.vmrk"]
    lines += ["DataFormat=BINARY", "DataOrientation=MULTIPLEXED", "SamplingInterval=4000"]
    lines += [f"NumberOfChannels={len(entries)}", "[Binary Infos]", "BinaryFormat=INT_16"]
    lines += ["[Channel Infos]", *(f"Ch{n}={each}" for n, each in enumerate(entries, 1))]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    path.with_suffix(".eeg").write_bytes(np.asarray(counts, "<i2").tobytes())
    if markers:
        text = "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n"
        path.with_suffix(".vmrk").write_text(text, encoding="utf-8")
    return path
