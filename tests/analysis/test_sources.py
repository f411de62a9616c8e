import mne
import numpy as np
import pytest

from bci.analysis.lead_fields import HEAD_RADIUS, SKULL, SKULL_CONDUCTIVITY, eeg_lead_field
from bci.analysis.sensors import sensor_directions
from bci.analysis.sources import Sloreta
from bci.electrodes import site_directions
from bci.errors import InputError
from bci.simulation.head import CAP

SITES = site_directions(CAP)
DIPOLES = np.array([[-42.0, -21, 42], [0, 28, 56], [49, -35, 7], [14, 7, 21]])


@pytest.fixture(scope="module")
def inverse():
    return Sloreta(CAP)


def mne_lead_field(info, sphere, metres):
    with mne.use_log_level("error"):
        space = mne.setup_volume_source_space(pos={"rr": metres, "nn": np.ones_like(metres)})
        forward = mne.make_forward_solution(info, None, space, sphere)
    return forward["sol"]["data"].reshape(len(info["chs"]), -1, 3)


def info_at(positions):
    names = [f"E{index}" for index in range(len(positions))]
    montage = mne.channels.make_dig_montage(
        dict(zip(names, positions, strict=True)), coord_frame="head"
    )
    return mne.create_info(names, 100.0, "eeg").set_montage(montage)


def test_the_lead_field_is_that_of_mnes_sphere():
    sphere = mne.make_sphere_model(
        (0.0, 0.0, 0.0),
        HEAD_RADIUS / 1000,
        relative_radii=(*SKULL, 1),
        sigmas=(1, SKULL_CONDUCTIVITY, 1),
        verbose="error",
    )
    theirs = mne_lead_field(info_at(SITES * HEAD_RADIUS / 1000), sphere, DIPOLES / 1000)
    ours = eeg_lead_field(SITES, DIPOLES)
    ours *= np.sum(ours * theirs) / np.sum(ours**2)
    assert np.abs(ours - theirs).max() < 0.01 * np.abs(theirs).max()


@pytest.mark.parametrize("moment", np.eye(3))
def test_a_lone_dipole_is_placed_exactly_whatever_the_reference(inverse, moment):
    for truth, field in zip(DIPOLES, (eeg_lead_field(SITES, DIPOLES) @ moment).T, strict=True):
        assert inverse.of_patterns(field - field[0]).peak.tolist() == truth.tolist()


def test_a_dipole_is_placed_through_an_eye_correction(inverse):
    eyes = np.exp(2 * SITES[:, 1:2])
    projection = np.eye(len(CAP)) - eyes @ np.linalg.pinv(eyes)
    field = (eeg_lead_field(SITES, DIPOLES)[:, 3, 1] + 5) @ projection
    assert Sloreta(CAP, projection).of_patterns(field).peak.tolist() == DIPOLES[3].tolist()
    assert inverse.of_patterns(field).peak.tolist() != DIPOLES[3].tolist()


def test_a_dipole_is_placed_from_meg():
    info = mne.channels.read_meg_canonical_info("neuromag", verbose="error")
    info = mne.pick_info(info, mne.pick_types(info, meg="mag"))
    info["dev_head_t"] = mne.Transform("meg", "head", mne.transforms.translation(0, 0.01, 0.05))
    centre, truth = np.array([0, 0, 0.04]), np.array([-40.0, 10, 45])
    sphere = mne.make_sphere_model(centre + 0.003, None, verbose="error")
    field = mne_lead_field(info, sphere, centre + truth[None] / 1000)[:, 0, 1]
    assert np.linalg.norm(Sloreta(info).of_patterns(field).peak - truth) < 10


@pytest.mark.parametrize("combine", ["mean", "max"])
def test_the_published_measure_is_the_weighted_correlation(inverse, combine):
    random = np.random.default_rng(0)
    signals, weights = random.standard_normal((50, len(CAP))), random.random(len(CAP))
    weights[20:] = 0
    power = np.square(inverse._kernel[100] @ signals.T).sum(axis=0)
    weighted = [weights[n] * np.corrcoef(signals[:, n] ** 2, power)[0, 1] for n in range(20)]
    found = inverse.of_correlations(signals, weights, combine)
    assert found.values[100] == pytest.approx(getattr(np, combine)(weighted))
    assert found.top(0.25).mean() == pytest.approx(0.25, abs=0.001)


def test_an_infos_positions_are_taken_about_their_own_centre():
    assert np.allclose(sensor_directions(info_at(0.1 * SITES + [0.01, 0.02, 0.05])), SITES)


def test_too_few_positions_name_the_channels_that_lack_one():
    with pytest.raises(InputError, match=r"needs 8 sensors .* there are 2.*Ch1"):
        Sloreta(["C3", "C4", "Ch1"])
