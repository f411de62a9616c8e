import numpy as np
import pytest

from bci.acquisition.channel_layout import ChannelLayout
from bci.acquisition.feed import StreamInfo
from bci.errors import InputError
from bci.planning.montage import Montage, standard_caps
from bci.planning.values import settings_from
from bci.settings.source import ChannelSettings


def source(*labels):
    return StreamInfo("cap", labels, ("eeg",) * len(labels), 250.0)


def plain(*labels):
    return Montage.of(source(*labels), ChannelSettings())


def layout_of(montage):
    return ChannelLayout(montage.source, settings_from(montage.values()).channels)


@pytest.mark.parametrize("labels", [("Ch1", "Ch2", "Ch3", "Ch4"), ("C4", "C3", "AUX1", "Fp1.")])
def test_what_the_table_shows_is_what_a_visit_gets(labels):
    montage = plain(*labels).with_row(0, name="Cz", is_bad=True).with_row(1, name="C4")
    montage = montage.with_row(2, name="M1", type="eeg", unit="mV", is_reference=True)
    montage = montage.with_row(3, name="VEOG")
    layout, settings = layout_of(montage), settings_from(montage.values())
    assert layout.info.channels == ("Cz", "C4", "M1", "VEOG")
    assert layout.info.types == ("eeg", "eeg", "eeg", "eog")
    np.testing.assert_array_equal(layout.apply(np.ones((1, 4))), [[1, 1, 1000, 1]])
    assert (settings.decoder.exclude, settings.channels.reference) == (("Cz",), ("M1",))
    assert Montage.of(montage.source, settings.channels, settings.decoder.exclude) == montage


def test_a_pair_follows_its_channels_through_a_change_of_name():
    channels = ChannelSettings(bipolar={"HEOG": ("a", "b")})
    montage = Montage.of(source("a", "b"), channels).with_names(0, ["F7", "F8"])
    assert montage.values()["channels.bipolar"] == {"HEOG": ["F7", "F8"]}
    assert layout_of(montage).info.types[-1] == "eog"


def test_the_average_and_single_references_exclude_each_other():
    montage = plain("C3", "M1").with_row(1, is_reference=True).with_reference(True)
    assert montage.values()["channels.reference"] == ["average"]
    assert montage.with_row(1, is_reference=True).values()["channels.reference"] == ["M1"]


def test_names_that_clash_or_do_not_fit_are_refused():
    with pytest.raises(InputError, match="Two channels would be called C4"):
        plain("C3", "C4").with_row(0, name="C4").values()
    with pytest.raises(InputError, match="2 names, but only 1"):
        plain("C3", "C4").with_names(1, ["a", "b"])


def test_a_biosemis_numbers_become_its_sites_and_its_spare_inputs_are_only_recorded():
    labels = [f"{bank}{number}" for bank in "AB" for number in range(1, 33)] + ["EX1", "EX2"]
    montage = plain(*labels)
    [sites] = standard_caps(montage.source).values()
    info = layout_of(montage.with_cap(sites)).info
    # From BioSemi's own table of its 64-channel cap.
    assert [info.channels[labels.index(each)] for each in ("A13", "B16", "B18")] == [
        "C3",
        "Cz",
        "C4",
    ]
    assert info.types[-3:] == ("eeg", "misc", "misc")
