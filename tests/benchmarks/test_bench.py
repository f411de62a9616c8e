"""That the benchmarks run and count rightly. Their times are never judged here."""

from bci.benchmarks import throughput
from tests.command import bci_json, run_bci


def test_256_channels_at_2_khz_all_reach_the_recording(tmp_path):
    sent, missing, _ = throughput.measure(tmp_path, seconds=1)
    assert sent.value >= 2000 and missing.value == 0


def test_a_measure_comes_with_its_target_and_the_hardware():
    result = bci_json("bench", "startup")
    help_time = result["startup"]["measures"][0]
    assert help_time["holds"] == (0 < help_time["value"] <= 0.3)
    assert "cores" in result["hardware"]


def test_the_chance_benchmark_asks_for_real_eeg():
    assert "--eeg" in run_bci("bench", "chance", status=2).stderr
