import wakepy

from bci.awake import staying_awake
from bci.live.opening import start_session
from tests.runs import running, short_settings, wait_until
from tests.systems import only_on_windows


def test_the_screen_is_kept_on_for_as_long_as_a_visit_lasts(tmp_path):
    session = start_session(short_settings("source.speed=real"), tmp_path, headless=True)
    with running(session):
        wait_until(lambda: session.snapshot.seconds > 0)
        assert [mode.name for mode in wakepy.global_modes()] == ["keep.presenting"]
    assert not wakepy.global_modes()


def test_a_computer_that_may_sleep_only_warns(monkeypatch):
    monkeypatch.setenv("WAKEPY_FORCE_FAILURE", "1")
    warnings = []
    with staying_awake(warnings.append):
        assert len(warnings) == 1 and "screen saver" in warnings[0]


@only_on_windows
def test_windows_takes_the_request(monkeypatch):
    monkeypatch.delenv("WAKEPY_FAKE_SUCCESS")
    with staying_awake():
        assert wakepy.current_mode().active_method.name == "SetThreadExecutionState"
