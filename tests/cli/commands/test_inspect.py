import json

from tests.command import run_bci


def test_json_has_the_promised_keys_and_warnings_go_to_standard_error(tmp_path):
    (tmp_path / "r.csv").write_text("time,C3,VEOG\n0,1,2\n0.004,3,4\n", encoding="utf-8")
    result = run_bci("inspect", tmp_path / "r.csv", "--json")
    expected = {"channels": ["C3", "VEOG"], "types": ["eeg", "eog"], "sfreq": 250, "n_samples": 2}
    assert json.loads(result.stdout).items() >= expected.items()
    assert "µV is assumed" in result.stderr


def test_text_lists_channels_by_type_and_events(tmp_path):
    (tmp_path / "r.csv").write_text("C3,x,note\n1,2,go\n3,4,go\n", encoding="utf-8")
    lines = run_bci("inspect", tmp_path / "r.csv", "--sfreq", 2, "--unit", "uV").stdout
    assert [" ".join(line.split()) for line in lines.splitlines()] == [
        "Rate 2 Hz",
        "Length 1.0 s, 2 samples",
        "1 eeg C3",
        "1 misc x",
        "Events go (1)",
    ]
