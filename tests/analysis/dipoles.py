"""Planted dipoles in a head that is not the inverse's sphere, and how far off the maps are.

`python -m tests.analysis.dipoles` prints the figures of docs/report.md.
"""

from functools import cache
from pathlib import Path

import mne
import numpy as np

from bci.analysis.maps import make_maps
from bci.arrays import unit_vectors
from bci.channels import find_channel
from bci.decoding.observation import Stretch
from bci.decoding.paper.method import published_fit
from bci.settings.loading import load_settings
from bci.simulation.background import GeneratedBackground
from bci.simulation.head import CAP
from bci.tasks.paths import generate_path

FSAVERAGE = Path(mne.__file__).parent / "data" / "fsaverage"
PEAK_MICROVOLTS_PER_CM = 1.5


@cache
def planted_fields(count):
    """Positions (count, 3) in mm and fields (count, CAP), by MNE's boundary elements.

    The brain is fsaverage's, inside 6 mm of skull and 7 mm of scalp. Dipoles lie 10 to 25 mm
    under the skull, point anywhere, and are no lower than 20 mm above the cap's rim.
    """
    with mne.use_log_level("error"):
        brain = mne.read_bem_surfaces(FSAVERAGE / "fsaverage-inner_skull-bem.fif")[0]
        brain = mne.bem._ico_downsample(brain, 3)
        brain = mne.surface.complete_surface_info(brain)
        layers = [
            {"rr": brain["rr"] + metres * brain["nn"], "tris": brain["tris"]}
            | {"id": kind, "sigma": sigma, "coord_frame": brain["coord_frame"]}
            | {"np": len(brain["rr"]), "ntri": len(brain["tris"])}
            for kind, metres, sigma in ((4, 0.013, 0.3), (3, 0.006, 0.006), (1, 0.0, 0.3))
        ]
        model = mne.make_bem_solution([mne.surface.complete_surface_info(each) for each in layers])
        montage = mne.channels.make_standard_montage("fsaverage_1005").get_positions()["ch_pos"]
        at = {name.upper(): position for name, position in montage.items()}
        info = mne.create_info(list(CAP), 100.0, "eeg")
        info.set_montage(mne.channels.make_dig_montage(at, coord_frame="head"))

        centre = np.mean([at[name] for name in ("FPZ", "OZ", "T7", "T8")], axis=0)
        up = unit_vectors(at["CZ"] - centre)
        right = unit_vectors(np.cross(at["FPZ"] - at["OZ"], up))
        frame = np.array([right, np.cross(up, right), up])
        random = np.random.default_rng(0)
        points = brain["rr"] - random.uniform(0.010, 0.025, (len(brain["rr"]), 1)) * brain["nn"]
        points = random.permutation(points[(points - centre) @ up > 0.020])[:count]
        pointing = unit_vectors(random.standard_normal((count, 3)))
        space = mne.setup_volume_source_space(pos={"rr": points, "nn": pointing})
        lead = mne.make_forward_solution(info, None, space, model)["sol"]["data"]
    fields = np.einsum("sdo,do->ds", lead.reshape(len(CAP), count, 3), pointing)
    return 1000 * (points - centre) @ frame.T, fields / np.abs(fields).max(axis=1, keepdims=True)


def planted_maps(field, seconds, seed):
    """The fit and maps of EEG in which this field follows x, over the simulated background."""
    settings = load_settings(overrides=["decoder.preset=paper"]).decoder
    inputs = [find_channel(name, CAP) for name in settings.sensors]
    position = generate_path(100 * seconds, 14, seed)[:, :1]
    eeg = GeneratedBackground(100.0, np.random.SeedSequence(seed)).generate(len(position))
    eeg = eeg + PEAK_MICROVOLTS_PER_CM * position * field
    fit = published_fit([Stretch(eeg[:, inputs], position)], settings)
    return fit, make_maps(fit, [Stretch(eeg, position)], CAP, inputs)


if __name__ == "__main__":
    r, errors, at_site = [], [], []
    for seed, (truth, field) in enumerate(zip(*planted_fields(40), strict=True)):
        fit, maps = planted_maps(field, 600, seed)
        peaks = (maps.sources.of_patterns[0].peak, maps.sources.published.peak)
        errors.append([np.linalg.norm(peak - truth) for peak in peaks])
        sites = (np.abs(maps.patterns[:, 0]).argmax(), np.nanargmax(maps.lengths[:, maps.peak_lag]))
        at_site.append([abs(field[site]) > 0.8 for site in sites])
        r.append(fit.r[0])
    print(f"{len(r)} dipoles, r from {min(r):.2f} to {max(r):.2f}, median {np.median(r):.2f}")
    for name, own, site in zip(
        ("pattern", "published"), np.transpose(errors), np.transpose(at_site), strict=True
    ):
        print(
            f"{name}: at its scalp site {site.sum()}, within 20 mm {np.sum(own <= 20)}, "
            f"median {np.median(own):.0f} mm, worst {own.max():.0f} mm"
        )
