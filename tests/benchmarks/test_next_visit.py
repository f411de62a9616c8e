from bci.benchmarks import next_visit
from bci.benchmarks.eegmmidb import people_in


def test_a_good_subject_keeps_their_decoder_and_saves_half_the_calibration(data):
    runs = people_in(data / "eegmmidb")["S002"]
    rows = next_visit.measure({"S002": runs}, lambda *_: None)
    assert min(each.value for each in rows if each.what.startswith("S002")) >= 80
    afresh, *others = (each.value for each in rows if each.unit == "s")
    assert afresh > 120 and others == [60, 60, 60]
