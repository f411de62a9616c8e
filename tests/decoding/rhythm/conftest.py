"""One simulated subject with rhythms alone: four minutes to fit on, and two held out."""

import pytest

from bci.benchmarks.inputs import simulated_cues
from bci.calibration.calibration import select
from bci.decoding.rhythm.method import Rhythm
from bci.settings.loading import load_settings


@pytest.fixture(scope="package")
def observation():
    return simulated_cues(360)


@pytest.fixture(scope="package")
def settings():
    return load_settings(overrides=["decoder.preset=rhythm"])


@pytest.fixture(scope="package")
def whole(observation, settings):
    return select(observation, settings).data


@pytest.fixture(scope="package")
def training(whole):
    return whole.within(slice(0, 24_000))


@pytest.fixture(scope="package")
def tested(whole):
    return whole.within(slice(24_000, 36_000))


@pytest.fixture(scope="package")
def model(training):
    return Rhythm().fit(training)
