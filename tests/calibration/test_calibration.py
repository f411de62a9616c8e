from dataclasses import replace

import numpy as np
import pytest

from bci.calibration.calibration import calibrate, preview
from bci.calibration.file_cues import CuedFile, observe_cued_files
from bci.errors import InputError
from bci.settings.loading import load_settings
from tests.cued import cued_raw
from tests.signals import planted_observation


def result_of(observation, *overrides):
    return calibrate(observation, load_settings(overrides=overrides)).calibration


def test_a_planted_signal_is_above_chance_and_a_small_cap_is_reported():
    result = result_of(planted_observation())
    assert min(result["r"]) > 0.5 > max(result["r_chance"])
    assert result["p"] == [0.01, 0.01]
    assert result["channels"] == ["C3", "Cz", "C4", "Pz"]
    assert "Only 4 of the preset's 34 sensors" in result["warnings"][0]
    assert result["eyes"]["verdict"] == "unknown"


def test_noise_gets_the_advice_to_calibrate_again():
    assert result_of(planted_observation(strength=0))["advice"].startswith("Calibrate again")


def test_unknown_names_mean_all_eeg_channels_but_no_eog():
    result = result_of(planted_observation(20, ("E1", "E2", "E3", "HEOG")))
    assert result["channels"] == ["E1", "E2", "E3"]
    assert "None of the preset's sensors" in result["warnings"][0]


def test_ranking_finds_the_planted_sensors():
    observation = planted_observation(120, [f"E{number}" for number in range(6)], strength=1)
    assert set(result_of(observation, "decoder.best_sensors=2")["channels"]) == {"E0", "E1"}


def test_bad_stretches_and_a_dead_channel_are_left_out_and_counted():
    observation = planted_observation()
    observation.signals[1000:1300, 0] += 1e5
    observation.bad[1000:1300, 0] = observation.bad[2000:, 3] = True
    observation.position[4000:4200] = np.nan
    result = result_of(observation)
    assert (result["seconds_bad"], result["seconds_left_out"]) == (3, 5)
    assert result["channels"] == ["C3", "Cz", "C4"]
    assert min(result["r"]) > 0.5


def test_nothing_is_filtered_across_a_boundary():
    observation = planted_observation()
    observation.starts[3000] = True
    jumped = replace(observation, signals=observation.signals + 1e4 * (np.c_[:6000] >= 3000))
    assert result_of(jumped)["r"] == pytest.approx(result_of(observation)["r"], abs=1e-6)


def test_too_little_data_is_refused():
    with pytest.raises(InputError, match=r"too little calibration data: 3\.0 s"):
        result_of(planted_observation(3))


def test_a_method_on_cues_refuses_a_path():
    with pytest.raises(
        InputError, match="calibrated on cues, and this calibration has only a path"
    ):
        result_of(planted_observation(20), "decoder.preset=rhythm")


def test_the_preview_on_cues_waits_for_enough_and_then_gives_the_accuracy():
    settings = load_settings(overrides=["decoder.preset=rhythm", "decoder.folds=4"])
    (seen,), _ = observe_cued_files([CuedFile("run", cued_raw(rhythm=-0.3), {})], settings)
    with pytest.raises(InputError, match=r"too few cues with good EEG: \d left and \d right"):
        preview(replace(seen, cues=seen.cues[:12]), settings)
    so_far = preview(seen, settings)
    assert so_far.above_chance == [True] and so_far.accuracy > so_far.accuracy_chance
