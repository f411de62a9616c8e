from dataclasses import replace

import numpy as np
import pytest
from sklearn.linear_model import Ridge

from bci.calibration.calibration import select
from bci.decoding.cued_fit import CuedFit, cue_scores
from bci.decoding.cues import directions_of, scored_steps
from bci.decoding.rhythm.contrasts import Contrasts
from bci.decoding.rhythm.covariances import LEFT, RIGHT, CueCovariances
from bci.decoding.rhythm.method import Rhythm
from bci.decoding.rhythm.prior import FILE, shipped_prior
from bci.decoding.rhythm.tangent import TangentCues
from bci.decoding.rhythm.tuning import Tuning
from bci.decoding.running import RunningModel
from bci.errors import InputError
from tests.decoding.rhythm.patterns import activation_patterns

CYTON = ("FP1", "FP2", "C3", "C4", "P7", "P8", "O1", "O2")


def cue_means(model, data):
    velocity = RunningModel(Rhythm(), model, len(data.axes)).through(data)
    return np.array([velocity[scored_steps(cue)].mean(axis=0) for cue in data.cues])


def accuracy(model, data):
    directions = directions_of([cue.name for cue in data.cues], data.axes)
    return cue_scores(cue_means(model, data)[None], directions[None])[1][0]


def changed(data, change=lambda signals: signals, cues=lambda cue: True):
    stretches = [
        replace(each, signals=change(each.signals), cues=tuple(filter(cues, each.cues)))
        for each in data.stretches
    ]
    return replace(data, stretches=stretches)


def on_cap(observation, settings, sites, names=None):
    picks = [observation.channels.index(site) for site in sites]
    cut = replace(
        observation,
        channels=tuple(names or sites),
        types=("eeg",) * len(sites),
        signals=observation.signals[:, picks],
        bad=observation.bad[:, picks],
    )
    data = select(cut, settings).data
    return data.within(slice(0, 24_000)), data.within(slice(24_000, 36_000))


def test_held_out_cues_move_the_cursor_their_way_at_a_usable_speed(model, tested):
    directions = directions_of([cue.name for cue in tested.cues], "xy")
    towards = (cue_means(model, tested) * directions).sum(axis=1)[directions.any(axis=1)]
    assert towards.min() > 0 and 3 < towards.mean() < 8


def test_the_patterns_lie_where_the_rhythms_were_planted(model):
    channels = Rhythm.sensors
    by_contrast = dict(zip(model["contrasts"], activation_patterns(model).sum(axis=1), strict=True))
    assert channels[by_contrast["x"].argmin()] == "C3"
    assert channels[by_contrast["x"].argmax()] == "C4"
    assert channels[by_contrast["feet"].argmin()] == "CZ"


def test_the_discriminant_is_scikit_learns_ridge_regression(training):
    hands = changed(training, cues=lambda cue: cue.name in ("left", "right"))
    cues = CueCovariances.of(hands, Tuning().bands)
    chosen = np.isin(cues.classes, (LEFT, RIGHT))
    tangent, classes = TangentCues.of(cues, chosen), cues.classes[chosen]
    contrasts = Contrasts(tangent, classes, None, np.zeros(27), Tuning(filters=1))
    filters, _ = contrasts.filters("x", classes[None])
    ridge = Ridge(Tuning().ridge).fit(tangent.logs.reshape(len(classes), -1), classes)
    theirs = tangent.whitener @ np.linalg.eigh(ridge.coef_.reshape(2, 27, 27))[1][..., [0, -1]]
    np.testing.assert_allclose(np.abs(filters[0]), np.abs(theirs), atol=1e-8)


def test_the_reference_makes_no_difference(model, training, tested):
    def against_cz(signals):
        return signals - signals[:, [training.channels.index("CZ")]]

    other = Rhythm().fit(changed(training, against_cz))
    np.testing.assert_allclose(cue_means(other, tested), cue_means(model, tested), atol=1e-5)


def test_a_cyton_uses_its_motor_and_parietal_sites_and_the_prior(observation, settings):
    training, tested = on_cap(observation, settings, CYTON)
    model = Rhythm().fit(training)
    assert training.channels == ("C3", "C4", "P7", "P8") and model["warnings"] == []
    assert accuracy(model, tested)[0] >= 0.8


@pytest.mark.parametrize("sites", [("C3",), ("C3", "C4"), ("C3", "CZ", "C4")])
def test_the_smallest_caps_still_tell_left_from_right(observation, settings, sites):
    training, tested = on_cap(observation, settings, sites)
    assert accuracy(Rhythm().fit(training), tested)[0] >= 0.7


def test_unknown_sites_are_fitted_on_the_person_alone_with_a_warning(observation, settings):
    sites = ("FC3", "FC4", "C3", "CZ", "C4", "CP3", "CP4", "PZ")
    training, tested = on_cap(observation, settings, sites, [f"Ch {n}" for n in range(8)])
    model = Rhythm().fit(training)
    assert "this person alone" in model["warnings"][0]
    assert accuracy(model, tested).min() >= 0.8


def test_bridged_and_popping_channels_do_not_spoil_the_fit(training, tested):
    def bridged(signals):
        return signals[:, [1, *range(1, 27)]]

    stretch = changed(training, bridged).stretches[0]
    bad = stretch.bad.copy()
    bad[3000:4500, 8] = True
    signals = stretch.signals + 500 * bad * np.random.default_rng(0).standard_normal(bad.shape)
    spoilt = replace(training, stretches=[replace(stretch, signals=signals, bad=bad)])
    assert accuracy(Rhythm().fit(spoilt), changed(tested, bridged)).min() >= 0.9


def test_pauses_stand_in_for_unmarked_rests(model, training, tested):
    unmarked = Rhythm().fit(changed(training, cues=lambda cue: cue.name != "rest"))
    assert unmarked["cues"] == model["cues"]
    np.testing.assert_allclose(cue_means(unmarked, tested), cue_means(model, tested), atol=0.5)


def test_a_side_with_no_good_cue_is_refused(training):
    stretch = training.stretches[0]
    bad = stretch.bad.copy()
    for cue in stretch.cues:
        bad[cue.start : cue.stop, 0] = cue.name == "top"
    with pytest.raises(InputError, match="No cue for top"):
        Rhythm().fit(replace(training, stretches=[replace(stretch, bad=bad)]))


def test_a_held_out_cues_output_owes_nothing_to_its_own_fold(training, settings):
    fit = CuedFit(Rhythm(), training, settings.decoder)
    names = np.array([[cue.name for cue in training.cues]] * 2, dtype="U6")
    own = fit.folds == 3
    swapped = {"left": "right", "right": "left", "top": "bottom", "bottom": "top", "rest": "rest"}
    names[1, own] = [swapped[name] for name in names[0, own]]
    outputs = Rhythm().held_out_cues(training, fit.folds, names)
    np.testing.assert_allclose(outputs[1, own], outputs[0, own], atol=1e-9)
    assert np.abs(outputs[1, ~own] - outputs[0, ~own]).max() > 0.1
    assert cue_scores(outputs[:1], fit.directions[None])[1].min() >= 0.9


def test_the_prior_is_small_credited_and_knows_which_hemisphere_moves_which_hand():
    assert FILE.stat().st_size < 1e6
    with np.load(FILE) as file:
        assert "Schalk" in str(file["credit"])
    effects = shipped_prior().effects(Rhythm.sensors)
    c3, c4 = (Rhythm.sensors.index(site) for site in ("C3", "C4"))
    assert (effects[RIGHT, :, c3, c3] < np.minimum(effects[RIGHT, :, c4, c4], 0)).all()


def test_a_person_who_is_left_out_of_the_prior_has_no_part_in_it():
    prior = shipped_prior()
    others = replace(prior, people=prior.people[1:], covariances=prior.covariances[1:])
    without = prior.effects(CYTON, prior.people[:1])
    np.testing.assert_array_equal(without, others.effects(CYTON))
    assert not np.allclose(without, prior.effects(CYTON))
    with pytest.raises(InputError, match="nobody called S999"):
        prior.effects(CYTON, ["S999"])
