import numpy as np
import pytest
from PyQt5.QtCore import QPoint, Qt
from PyQt5.QtGui import QColor
from scipy import signal

from bci.acquisition.feed import StreamInfo
from bci.live.signal_monitor import SignalMonitor
from bci.live.trace_marks import Mark
from bci.ui import theme
from bci.ui.desktop import start_qt
from bci.ui.traces.card import TraceCard
from bci.ui.traces.spectrum import power_spectrum

INFO = StreamInfo("cap", ("Fp1", "C3", "C4"), ("eeg",) * 3, 500.0)
TIME = np.arange(3000) / INFO.sfreq
HUM = 30_000 + np.column_stack([size * np.sin(2 * np.pi * 50 * TIME) for size in (10, 20, 40)])


@pytest.fixture
def card(qtbot):
    start_qt()
    card = TraceCard(INFO)
    qtbot.addWidget(card)
    card.resize(520, 420)
    card.show()
    return card


@pytest.mark.parametrize("sfreq", [100, 125, 160, 1000])
def test_the_spectrum_is_scipys(sfreq):
    samples = np.random.default_rng(0).normal(100, 5, (4 * sfreq, 2))
    hz, power = power_spectrum(samples, sfreq)
    theirs = signal.welch(samples, sfreq, nperseg=sfreq, noverlap=sfreq - sfreq // 2, axis=0)
    np.testing.assert_allclose(hz, theirs[0][1 : len(hz) + 1])
    np.testing.assert_allclose(power, theirs[1][1 : len(hz) + 1])


def test_a_filter_changes_the_traces_at_once_and_leaves_the_spectrum(card):
    for block in np.split(HUM, 60):
        card.add_samples(block)
    assert card.spectrum.isVisible(), "the latency benchmark counts on it"
    assert card.traces.envelope.latest(100, slice(2, 3)).max() > 30
    card.band.setCurrentText("No 50 Hz")
    assert np.abs(card.traces.envelope.latest(100, slice(None))).max() < 0.5
    assert card.spectrum.hz[card.spectrum.power.argmax(axis=0)].tolist() == [50, 50]


def test_a_click_on_a_name_adds_its_spectrum(qtbot, card):
    card.add_samples(HUM)
    qtbot.mouseClick(card.traces, Qt.LeftButton, pos=QPoint(5, 10))
    # A sine's power is half its amplitude squared.
    np.testing.assert_allclose(card.spectrum.power.sum(axis=0), [200, 800, 50], rtol=0.01)


def test_a_mark_stands_at_its_moment(card):
    monitor = SignalMonitor(INFO)
    monitor.add(np.zeros((2000, 3)))
    monitor.marks.add(Mark(1250, "left"))
    card.follow(monitor)
    image = card.traces.grab().toImage()
    marked = [x for x in range(image.width()) if image.pixelColor(x, 30) == QColor(theme.ORANGE)]
    assert marked == [image.width() - 150]
