"""States of the console's cards that a short visit does not reach."""

from dataclasses import replace
from itertools import combinations
from typing import get_args

import numpy as np
import pytest
from PyQt5.QtWidgets import QLabel

from bci.calibration.chance import Score
from bci.engine.protocol import plan_phases
from bci.live.signal_quality import ChannelQuality, Status
from bci.live.snapshot import Preview
from bci.settings import Settings
from bci.settings.loading import load_settings
from bci.ui import theme
from bci.ui.desktop import start_qt
from bci.ui.running.decoder_card import DecoderActions, DecoderCard
from bci.ui.running.electrode_card import ElectrodeCard
from bci.ui.running.gains_card import GainsCard
from bci.ui.running.headmap import HeadMap
from bci.ui.running.log_card import LogCard


@pytest.fixture
def snapshot(finished_session):
    return finished_session.snapshot


@pytest.fixture
def show(qtbot):
    start_qt()

    def shown(widget):
        qtbot.addWidget(widget)
        widget.resize(400, 400)
        widget.show()
        return widget

    return shown


def test_stopping_is_offered_only_once_r_has_levelled_off(show, snapshot):
    stops = []
    card = show(
        DecoderCard(Settings(), DecoderActions(None, None, lambda: stops.append(True), print, None))
    )
    previews = (Preview(60, Score(*np.array([[0.5, np.nan]] * 4))),)
    rising = replace(snapshot, phase=plan_phases(Settings())[1], previews=previews)
    card.show_snapshot(rising)
    assert not card.stop_button.isVisible()
    card.show_snapshot(replace(rising, levelled_off=True))
    assert card.stop_button.isVisible()
    card.stop_button.click()
    assert stops == [True]


def test_more_gain_than_suggested_warns_when_it_buys_luck(show, snapshot):
    card = show(GainsCard(None, acceptable_hit_rate=0.1))
    card.show_snapshot(replace(snapshot, gains=(50, 50), hit_chance=0.05))
    assert card.chance.text() == "Chance hit rate 5% at these gains."
    card.show_snapshot(replace(snapshot, gains=(50, 50), hit_chance=0.6))
    assert card.chance.text() == "Chance hit rate 60%: this much gain buys luck."


def test_every_fault_looks_different_without_colour(show, snapshot):
    card = show(ElectrodeCard(["Cz"], None))
    looks = []
    for status in get_args(Status):
        quality = {"Cz": ChannelQuality(status, 1.0)}
        card.show_snapshot(replace(snapshot, quality=quality), can_refit=True)
        assert (card.summary.text() == "Flagged: Cz") == (status != "ok")
        image = card.map.grab(card.map.place_of("Cz")).toImage()
        area = [(x, y) for x in range(image.width()) for y in range(image.height())]
        looks.append({at for at in area if image.pixelColor(*at).lightness() < 50})
    assert all(len(one ^ other) > 5 for one, other in combinations(looks, 2))


@pytest.mark.parametrize("sites", [[], ["C3", "C4", "Fpz", "Oz"]])
def test_channels_with_no_site_all_get_a_place(show, sites):
    names = sites + [f"E{number}" for number in range(256)]
    head = show(HeadMap(names))
    centres = [head.place_of(name).center() for name in names]
    assert all(map(head.rect().contains, centres))
    assert len({(each.x(), each.y()) for each in centres}) == len(names)
    if sites:
        assert centres[0].x() < centres[1].x() and centres[2].y() < centres[3].y()


def test_a_note_stays_text(qtbot, show):
    card = show(LogCard(lambda command: None))
    qtbot.keyClicks(card.note, "<b>a &amp; b</b>\r")
    assert card.lines.toPlainText() == "0:00\tNote: <b>a &amp; b</b>"


def test_a_cued_calibration_on_one_axis_shows_its_share_of_cues_against_chance(show, snapshot):
    settings = load_settings(None, ["decoder.preset=rhythm", "workspace.axes=y"])
    card = show(DecoderCard(settings, DecoderActions(*[print] * 5)))
    score = Score(*np.array([[0.5], [0.4], [0.02], [np.nan], [0.8], [0.65]]))
    card.show_snapshot(
        replace(snapshot, phase=plan_phases(settings)[1], previews=(Preview(60, score),))
    )
    assert "y 80% (chance 65%)" in [each.text() for each in card.findChildren(QLabel)]


def test_impedances_are_drawn_and_a_high_one_gets_a_ring(show):
    head, looks = show(HeadMap(["Cz", "C3"])), []
    for kilohms in ({}, {"Cz": 4.0}, {"Cz": 9.0}, {"Cz": 80.0}):
        head.show_impedances(kilohms)
        image = head.grab(head.place_of("Cz")).toImage()
        area = [(x, y) for x in range(image.width()) for y in range(image.height())]
        looks.append(tuple(image.pixelColor(*at).name() for at in area))
    assert len(set(looks)) == 4
    assert [theme.RED in look for look in looks] == [False, False, False, True]
    assert head.high_impedances == ["Cz"]
