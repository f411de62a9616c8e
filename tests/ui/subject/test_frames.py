from bci.ui.subject.frames import FrameLog


def test_each_arrival_counts_once_and_each_long_interval_is_late():
    records = []
    log = FrameLog(0.02, records.append)
    for end, arrival in [(1.0, 0.995), (1.02, 0.995), (1.049, 1.03), (1.08, 1.07766)]:
        log.painted(end, arrival, "practice", smoothing=0.03)
    log.flush()
    log.flush()
    assert records == [
        {
            "frames": 4,
            "late_frames": 1,
            "frame_ms": 20,
            "latency_ms": [5, 19, 2.3],
            "smoothing_ms": 30,
            "phase": "practice",
        }
    ]
    assert log.recent_latency_ms(100) == 19


def test_records_come_every_five_seconds_and_never_mix_phases():
    records = []
    log = FrameLog(0.125, records.append)
    for frame in range(100):
        log.painted(frame / 8, 0, "calibration" if frame < 90 else "fit", 0)
    log.flush()
    counts = [(each["phase"], each["frames"]) for each in records]
    assert counts == [("calibration", 40), ("calibration", 40), ("calibration", 10), ("fit", 10)]
