from bci.live.opening import start_session
from bci.live.trace_marks import marks_in
from bci.recording.recording import Recording
from bci.replay.result import replay_and_check
from tests.runs import short_settings


def test_cues_and_trials_are_marked_alike_live_and_in_a_replay(tmp_path):
    settings = short_settings("protocol.phases=cues:61,targets:6", "workspace.axes=x")
    session = start_session(settings, tmp_path, headless=True)
    session.run()
    recording = Recording(tmp_path)
    marks = marks_in(replay_and_check(recording))
    assert set(session.monitor.marks.marks) <= set(marks) and len(session.monitor.marks.marks) > 22
    start = next(mark.sample for mark in marks if mark.text == "cues")
    cues = [mark for mark in marks if mark.text in ("left", "right")][:10]
    seconds = [round((mark.sample - start) / recording.info.sfreq, 1) for mark in cues]
    assert seconds == list(range(2, 60, 6))
    assert recording.trials[0].outcome in [mark.text for mark in marks]
