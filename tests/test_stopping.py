import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from bci.stopping import stopping_on_signals
from tests.systems import not_on_windows, only_on_windows

FINISHING_SLOWLY = """
import pathlib, sys, threading, time
from bci.cli.output import say
from bci.stopping import stopping_on_signals

stop = threading.Event()
with stopping_on_signals(stop.set):
    print("running", flush=True)
    {meanwhile}
    for _ in range(3000):
        if stop.wait(0.01):
            time.sleep(0.3)
            say("stopped")
            pathlib.Path(sys.argv[1]).touch()
            break
"""


@not_on_windows("it has no pseudo-terminals of this kind")
def test_a_closed_terminal_leaves_time_to_finish(tmp_path):
    terminal, inside = os.openpty()
    hearing = "import signal; signal.signal(signal.SIGHUP, signal.SIG_DFL)"  # also under nohup
    program = f"{hearing}; import os; os.login_tty({inside})"
    program += FINISHING_SLOWLY.format(meanwhile="")
    with subprocess.Popen([sys.executable, "-c", program, tmp_path / "done"], pass_fds=[inside]):
        os.close(inside)
        with os.fdopen(terminal, "rb") as screen:
            assert b"running" in screen.readline()
    assert (tmp_path / "done").exists()


@only_on_windows
def test_the_handler_of_a_closing_window_holds_on_while_the_program_finishes(tmp_path):
    """As Windows does it: the handler is called on a new thread, and its return is the end."""
    closing = (
        "import os, bci.stopping as s; "
        "threading.Thread(target=lambda: os._exit(s._closing_handler()(2)), daemon=True).start()"
    )
    program = FINISHING_SLOWLY.format(meanwhile=closing)
    subprocess.run([sys.executable, "-c", program, tmp_path / "done"], capture_output=True)
    assert (tmp_path / "done").exists()


@not_on_windows("it has no SIGHUP")
def test_under_nohup_a_closed_terminal_stops_nothing():
    stops, earlier = [], signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        with stopping_on_signals(lambda: stops.append("stop")):
            signal.raise_signal(signal.SIGHUP)
            signal.raise_signal(signal.SIGTERM)
    finally:
        signal.signal(signal.SIGHUP, earlier)
    assert stops == ["stop"]


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGBREAK"])
def test_a_signal_stops_and_its_handler_is_put_back(name):
    number, stops = getattr(signal, name, signal.SIGTERM), []
    earlier = signal.getsignal(number)
    with stopping_on_signals(lambda: stops.append(name)):
        signal.raise_signal(number)
    assert stops == [name] and signal.getsignal(number) == earlier


def test_another_thread_leaves_the_signals_alone():
    def handler_inside():
        with stopping_on_signals(lambda: None):
            return signal.getsignal(signal.SIGINT)

    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(handler_inside).result() == signal.getsignal(signal.SIGINT)
