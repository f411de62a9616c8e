"""The studies' settings. The presets in `config/studies` give the published values."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

from bci.errors import InputError, listing
from bci.settings.section import Names, Numbers, SettingsGroup
from bci.settings.tables import config_folder, merged, parse_override, read_table, validated


class StudySettings(SettingsGroup):
    channels: Names = Field((), description="The inputs. Without it, the study's own choice.")
    exclude: Names = Field((), description="Channels that are left out, unless `channels` is set.")
    rename: dict[str, str] = Field({}, description="New names: the file's name = a 10-05 name.")
    eog: Names = Field((), description="Channels to treat as EOG.")
    folds: int = Field(ge=3, le=100, description="Cross-validation folds.")
    chance_draws: int = Field(
        100, ge=20, le=2000, description="Shifts of the path, or shuffles of the trials."
    )
    seed: int = Field(0, ge=0, lt=2**32, description="Of shuffles, splits, bootstraps and ICA.")


class LaggedSettings(StudySettings):
    kinematics: Names = Field((), description="The position's 1 to 3 channels, in cm.")
    cutoff_hz: float = Field(gt=0, le=40, description="Zero-phase low-pass of signals and path.")
    order: int = Field(ge=1, le=8, description="Order of each Butterworth filter.")
    difference: bool = Field(description="Decode from the signals' first difference.")
    standardise: Literal["before", "after"] = Field(description="Before or after the low-pass.")
    lags: int = Field(ge=1, le=50, description="Lags 0 to this minus 1, of 10 ms each.")
    intercept: bool = Field(description="Fit a constant beside the weights.")
    smoothing_hz: float = Field(ge=0, le=40, description="Zero-phase low-pass before r. 0: none.")
    weight_tolerance: float = Field(
        0.001,
        ge=0,
        lt=1,
        description="Ranks and maps come from a fit without the mixtures of lags that are weaker "
        "than this share of the strongest. 0 takes the exact fit's weights, which are noisier.",
    )
    trial_marker: str = Field("target", description="The event that starts a trial.")


class RankingSettings(LaggedSettings):
    sensor_step: int = Field(ge=1, description="Sensors between two points of the curve.")
    source_share: float = Field(gt=0, le=1, description="The share of voxels that is shown.")


class ReachSettings(RankingSettings):
    selection_draws: int = Field(
        40, ge=20, le=2000, description="Shifts for which the published selection is repeated."
    )
    bootstraps: int = Field(ge=100, le=100_000, description="Samples for the BCa intervals.")


class DrawingSettings(RankingSettings):
    sensor_type: Literal["auto", "grad", "mag", "eeg"] = Field(
        "auto", description="`auto` takes the first of grad, mag and eeg that the file has."
    )
    sensors: int = Field(ge=1, description="Of more sensors, this many nearest the vertex.")
    phases: Names = Field(description="The events that mark pre, early, late and post.")
    phase_trials: int = Field(ge=2, description="Trials of a phase whose event has no duration.")
    post_folds: int = Field(ge=3, le=100, description="Folds of the post phase.")
    home_cm: Numbers = Field((), description="Home's x and y. Without it, where movements start.")
    home_radius_cm: float = Field(0.25, gt=0, description="Of the home circle.")
    source_sensors: int = Field(ge=1, description="The strongest sensors, for the sources.")
    ica_components: int = Field(20, ge=0, le=200, description="0 skips the ICA-cleaned check.")
    ica_rate_hz: float = Field(ge=40, le=100, description="Rate of the ICA-cleaned check.")
    ica_splits: int = Field(ge=1, le=10_000, description="Its random half-splits of the trials.")

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        if len(self.phases) != 4:
            raise ValueError("phases must name four events, as in pre,early,late,post")
        if len(self.home_cm) not in (0, 2):
            raise ValueError("home_cm must be two numbers, as in 0,0")
        return self


class RhythmSettings(StudySettings):
    left: Names = Field(description="The events that start a trial of the left hand.")
    right: Names = Field(description="The events that start a trial of the right hand.")
    emg: Names = Field((), description="Channels to treat as EMG.")
    alpha_hz: Numbers = Field(description="The lower band, from and to.")
    beta_hz: Numbers = Field(description="The upper band, from and to.")
    cycles: float = Field(ge=2, le=15, description="f/σf of the Morlet wavelets.")
    p_threshold: float = Field(gt=0, le=1, description="Channels under this p are decoded from.")
    smoothing_hz: float = Field(gt=0, le=20, description="Zero-phase low-pass of the output.")
    eye_microvolts: float = Field(
        150, ge=0, description="Drop a trial whose EOG spans more than this. 0 keeps all."
    )

    @model_validator(mode="after")
    def _check_bands(self) -> Self:
        for band in (self.alpha_hz, self.beta_hz):
            if len(band) != 2 or not max(4, self.cycles / 2) <= band[0] <= band[1] <= 30:
                raise ValueError("a band must be two rising numbers from 4 to 30, as in 8,12")
        if both := {name.lower() for name in self.left} & {name.lower() for name in self.right}:
            raise ValueError(f"{listing(sorted(both))} cannot be both left and right")
        return self


MODELS: dict[str, type[StudySettings]] = {
    "reach": ReachSettings,
    "kinematics": LaggedSettings,
    "drawing": DrawingSettings,
    "rhythm": RhythmSettings,
}


def check_study(study: str) -> None:
    if study not in MODELS:
        raise InputError(f'There is no study "{study}". There are {listing(MODELS)}.')


def load_study_settings(
    study: str,
    config: Path | None = None,
    overrides: Sequence[str] = (),
    values: Mapping[str, object] | None = None,
) -> StudySettings:
    """The study's preset, then the file `config`, then `KEY=VALUE` texts, then `values`."""
    check_study(study)
    model = MODELS[study]
    if config and not config.is_file():
        raise InputError(f"There is no settings file {config}. Give the path of a TOML file.")
    tables = [
        read_table(config_folder() / "studies" / f"{study}.toml", model),
        read_table(config, model) if config else {},
        *(parse_override(text, model) for text in overrides),
    ]
    return validated(merged(*tables, values or {}), model)
