import mne
import pytest

from bci.benchmarks.cohort import draw_subject
from bci.benchmarks.cohort_results import run_cohort, summarise
from bci.benchmarks.cohort_visit import run_subject
from bci.cli.cohort_text import cohort_text
from bci.errors import InputError
from bci.settings.loading import load_settings
from tests.command import bci_json, run_bci
from tests.runs import set_flags
from tests.signals import slow_noise

SMALL = (
    "seed=1",
    "calibration.seconds=150",
    "practice.seconds=0",
    "targets.runs=1",
    "targets.seconds=60",
    "simulation.sfreq=100",
    "simulation.gaze=0",
    "decoder.channels=FC3,FCZ,C3,C1,CZ,C2,C4,CP3,CPZ,PZ",
)


def visit(*overrides, presets=("fast",), wanted_r=None, wander=None):
    choices = [load_settings(None, [*SMALL, f"decoder.preset={name}"]).decoder for name in presets]
    settings = load_settings(None, [*SMALL, "gains.auto=true", *overrides])
    return run_subject(settings, wanted_r, choices, [], wander)["presets"]


def test_subjects_differ_except_in_what_is_given():
    settings = load_settings(None, ["seed=3", "simulation.change=2"])
    drawn = [draw_subject(settings, index, (0.3, 0.7)) for index in range(12)]
    subjects = [each.simulation for each, _ in drawn]
    assert {each.change for each in subjects} == {2}
    for trait in ("coding", "sources", "reaction_seconds", "gaze"):
        assert len({getattr(each, trait) for each in subjects}) > 1
    assert all(0.3 <= r <= 0.7 for _, r in drawn)
    assert all(bool(each.eyes.seconds) == bool(each.simulation.gaze) for each, _ in drawn)


def test_fast_beats_paper_on_a_subject_of_a_given_r():
    result = visit("calibration.seconds=300", presets=("paper", "fast"), wanted_r=0.7)
    paper, fast = result["paper"], result["fast"]
    assert fast["n_hits"] > paper["n_hits"] > 0
    assert fast["lag"] <= 0.3 < paper["lag"]
    assert fast["open_lag"] <= 0.25 < 0.6 < paper["open_lag"]
    assert max(fast["resting_chance"], paper["resting_chance"]) <= 0.12


def test_without_a_signal_there_are_next_to_no_hits():
    assert visit("simulation.strength=0")["fast"]["n_hits"] <= 1


def test_refitting_recovers_a_subject_whose_sources_have_shifted():
    # The sources have moved a long way by the first run, as the practice is long.
    shifting = (
        "simulation.strength=3",
        "simulation.sources=C3,CPZ",
        "simulation.change=3",
        "simulation.reaction_seconds=0.3",
        "calibration.seconds=100",
        "practice.seconds=600",
        "targets.runs=3",
        "targets.seconds=120",
        "targets.rest_seconds=1",
    )
    fixed, refitted = (
        visit(*shifting, f"targets.refit={refit}", wander=2.5)["fast"]["hits_per_minute_by_run"]
        for refit in ("false", "true")
    )
    assert refitted[0] == fixed[0]
    assert refitted[-1] > max(2 * fixed[-1], 8)


def test_the_summary_counts_who_is_worse():
    keys = ("r", "r_chance", "hit_rate", "resting_chance", "hit_rate_chance", "lag", "wall_share")
    rest = dict.fromkeys(
        (*keys, "open_lag", "wall_share_at_gains", "wander", "tremble", "tremble_steering"), 0.1
    )
    rest["hits_per_minute_by_run"] = [1]
    group = [
        {
            "presets": {
                name: rest | {"n_hits": hits, "hits_per_minute": hits / 4}
                for name, hits in zip(("paper", "fast"), pair, strict=True)
            }
        }
        for pair in ((40, 100), (40, 38), (40, 12))
    ]
    summary = summarise([[each] for each in group])
    assert (summary["ratio"], summary["n_fewer_hits"], summary["n_worse"]) == (1.25, 2, 1)
    assert summary["ratio_interval"][0] < 1.25 < summary["ratio_interval"][1]
    # The mean is 12.5, the standard error 6.525, and t with 2 degrees of freedom 4.303.
    interval = summary["presets"]["fast"]["hits_per_minute_interval"]
    assert interval == pytest.approx((0, 40.58), abs=0.01)
    # More subjects on the same three people are no more people.
    doubled = summarise([[each, each] for each in group])
    assert doubled["n_subjects"] == 6
    assert doubled["presets"]["fast"]["hits_per_minute_interval"] == pytest.approx(interval)
    assert doubled["ratio_interval"] == pytest.approx(summary["ratio_interval"])


def test_the_command_runs_subjects_in_parallel():
    flags = set_flags(*SMALL, "simulation.strength=4", "calibration.seconds=60")
    result = bci_json("simulate", "--subjects", 2, "--jobs", 2, "--preset", "fast", *flags)
    assert list(result["codings"]) == ["position", "velocity"]
    assert result["codings"]["position"]["presets"]["fast"]["hit_rate"] > 0.8
    assert cohort_text(result).startswith("SIMULATED")


@pytest.fixture
def two_people(tmp_path):
    channels = ["FC3", "FCz", "C3", "C1", "Cz", "C2", "C4", "CP3", "CPz", "Pz"]
    files = [tmp_path / f"{name}_raw.fif" for name in ("quiet", "noisy")]
    for seed, (file, volts) in enumerate(zip(files, (1e-6, 3e-4), strict=True)):
        eeg = volts * slow_noise(9000, len(channels), seed).T
        mne.io.RawArray(eeg, mne.create_info(channels, 100, "eeg")).save(file)
    return [f"--each-background={file}" for file in files]


def test_each_person_is_reported_at_the_same_wander(two_people):
    flags = set_flags(*SMALL, "simulation.strength=2", "calibration.seconds=60")
    flags += ["--subjects=1", "--jobs=1", "--preset=fast", "--wander=1"]
    result = bci_json("simulate", *two_people, *flags)
    quiet, noisy = (each["codings"]["position"]["presets"]["fast"] for each in result["people"])
    assert quiet["hits_per_minute"] > 5 > noisy["hits_per_minute"]
    assert [quiet["wander"], noisy["wander"]] == pytest.approx([1, 1])
    assert result["intervals_over"] == "people"
    assert "noisy_raw.fif: fast " in cohort_text(result)


def test_backgrounds_that_will_not_do_are_named(two_people):
    first, second = two_people
    for flags, fault in (
        ([first, first], "not two people"),
        ([first, second], "75 s of EEG"),
        ([first, second.replace("each-", "")], "only one of them"),
        ([first, "--wander=0"], "--wander takes"),
    ):
        assert fault in " ".join(run_bci("simulate", *flags, status=2).stderr.split())


def test_gains_must_be_numbers():
    assert "--gains takes numbers" in run_bci("simulate", "--gains", "1,nan", status=2).stderr


def refusal(*overrides):
    with pytest.raises(InputError) as caught:
        run_cohort(
            load_settings(None, overrides),
            subjects=1,
            presets=[],
            gains=[1],
            r_range=[0.5],
            jobs=1,
            on_progress=print,
        )
    return str(caught.value)


def test_a_visit_needs_a_run():
    assert "needs a calibration and a target run" in refusal("targets.runs=0")


def test_a_refit_may_not_be_tested_on_eeg_that_it_has_seen(data):
    background = f"simulation.background={data / 'eegmmidb/S002R03.edf'}"
    assert "EEG that it has seen" in refusal("targets.refit=true", background)
