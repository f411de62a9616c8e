import uuid

import numpy as np
import pylsl

from bci.live.cap_preview import CapPreview
from bci.settings.loading import load_settings
from bci.settings.source import ChannelSettings
from tests.runs import wait_until


def test_new_names_and_units_apply_to_the_signal_so_far_and_to_the_impedances():
    name = f"cap-{uuid.uuid4()}"
    info = pylsl.StreamInfo(name, "EEG", 2, 100, "float32", name)
    channels = info.desc().append_child("channels")
    for label, kilohms in (("A", "4.5"), ("B", "60")):
        channel = channels.append_child("channel")
        for key, value in (("label", label), ("unit", "microvolts"), ("impedance", kilohms)):
            channel.append_child_value(key, value)
    outlet, sent = pylsl.StreamOutlet(info), np.arange(40, dtype=np.float32).reshape(20, 2)
    # These are for another cap, and must not keep the operator from seeing this one.
    preview = CapPreview(load_settings(None, [f"source.spec=lsl:{name}", "channels.names=a,b,c"]))
    try:
        outlet.push_chunk(sent)
        wait_until(lambda: preview.monitor.count == 20 and preview.monitor.impedances)
        preview.use(ChannelSettings(map={"B": "Cz"}, units={"Cz": "mV"}))
        np.testing.assert_array_equal(preview.monitor.since(0)[0], sent * [1, 1000])
        assert preview.monitor.impedances == {"A": 4.5, "Cz": 60}
        wait_until(lambda: preview.alert)
    finally:
        preview.close()
