"""What each movement does to other people's rhythms. scripts/make_rhythm_prior.py makes its file.

The file holds each person's mean covariance for each cue. Unlike a fitted classifier, those can
be cut down to any cap's sites, and a person can be left out.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Self

import numpy as np
from pyriemann.geometry.base import expm, sqrtm

from bci.arrays import Floats
from bci.channels import site_keys
from bci.decoding.observation import TrainingData
from bci.decoding.rhythm.cap import MOTOR_SITES, common_average, mirror_site
from bci.decoding.rhythm.covariances import BOTTOM, CLASSES, LEFT, REST, RIGHT, TOP, CueCovariances
from bci.decoding.rhythm.tangent import TangentCues, logarithms, with_floor
from bci.decoding.rhythm.tuning import Bands
from bci.errors import InputError, listing

FILE = Path(__file__).with_name("prior.npz")
CREDIT = (
    "Derived from the EEG Motor Movement/Imagery Dataset (eegmmidb): Schalk, McFarland, "
    "Hinterberger, Birbaumer and Wolpaw (2004), through PhysioNet. "
    "Open Data Commons Attribution License 1.0."
)
_GUESSED_PEOPLE = 3
"""Few people gave both hands or feet. Theirs are drawn to a guess that counts for this many."""


@dataclass(frozen=True, eq=False)
class Prior:
    sites: tuple[str, ...]
    """Each one's mirror image is among them too."""
    people: tuple[str, ...]
    covariances: Floats
    """(people, classes, bands, sites, sites), and NaN for a cue that a person was not given."""

    @classmethod
    def of(cls, people: Iterable[tuple[str, TrainingData]], bands: Bands) -> Self:
        """From named calibrations on the same sites, each with left, right and rest at least."""
        means: dict[str, Floats] = {}
        sites: list[str] = []
        for name, data in people:
            if site_keys(data.channels) != (sites := sites or site_keys(data.channels)):
                raise InputError(f"{name} lacks a site that the others have. Leave {name} out.")
            means[name] = _class_means(CueCovariances.of(data, bands))
        return cls(tuple(sites), tuple(means), np.array(list(means.values())))

    def save(self, path: Path) -> None:
        covariances = self.covariances.astype(np.float32)
        np.savez_compressed(
            path, sites=self.sites, people=self.people, covariances=covariances, credit=CREDIT
        )

    def effects(self, channels: Sequence[str], without: Collection[str] = ()) -> Floats | None:
        """(classes, bands, channels, channels): each cue's mean logarithm less that of rest.

        A channel that is none of its sites gets zeros. None where the cap has no motor site.
        """
        if unknown := [name for name in without if name not in self.people]:
            raise InputError(
                f"The prior holds nobody called {listing(unknown)}. It has "
                f"{listing(self.people, most=32)}. Change decoder.options.prior_without."
            )
        keys = site_keys(channels)
        known = [index for index, key in enumerate(keys) if key in self.sites]
        people = [index for index, name in enumerate(self.people) if name not in without]
        if not people or len(known) < 2 or not set(keys) & set(MOTOR_SITES):
            return None
        each = _effects_at(self, tuple(keys[index] for index in known))[people]
        each = each.reshape(-1, *each.shape[2:])
        mean = np.zeros(each.shape[1:])
        mean[[LEFT, RIGHT]] = each[:, [LEFT, RIGHT]].mean(axis=0)
        for kind, guess in ((TOP, (mean[LEFT] + mean[RIGHT]) / 2), (BOTTOM, mean[REST])):
            given = each[np.isfinite(each[:, kind, 0, 0, 0]), kind]
            weight = 2 * _GUESSED_PEOPLE
            mean[kind] = (given.sum(axis=0) + weight * guess) / (len(given) + weight)
        effects = np.zeros((*mean.shape[:2], len(channels), len(channels)))
        effects[:, :, np.array(known)[:, None], known] = mean
        return effects


@cache
def shipped_prior() -> Prior:
    with np.load(FILE) as file:
        names = tuple(file["sites"].tolist()), tuple(file["people"].tolist())
        return Prior(*names, file["covariances"].astype(np.float64))


def _class_means(cues: CueCovariances) -> Floats:
    tangent, classes = TangentCues.of(cues, cues.usable), cues.classes[cues.usable]
    root = sqrtm(with_floor(tangent.mean, tangent.mean))
    means = np.full((len(CLASSES), *root.shape), np.nan)
    for kind in np.unique(classes):
        means[kind] = root @ expm(tangent.logs[classes == kind].mean(axis=0)) @ root
    return means


@cache
def _effects_at(prior: Prior, sites: tuple[str, ...]) -> Floats:
    """(people, 2, classes, bands, sites, sites): each as recorded, and with the sides swapped."""
    reference = common_average(len(sites))
    effects = np.full(
        (len(prior.people), 2, *prior.covariances.shape[1:3], *reference.shape), np.nan
    )
    views = (
        (sites, [REST, LEFT, RIGHT, BOTTOM, TOP]),
        (tuple(map(mirror_site, sites)), [REST, RIGHT, LEFT, BOTTOM, TOP]),
    )
    for view, (seen, classes) in enumerate(views):
        picks = reference @ np.eye(len(prior.sites))[[prior.sites.index(site) for site in seen]]
        for person, matrices in enumerate(picks @ prior.covariances[:, classes] @ picks.T):
            given = np.isfinite(matrices[:, 0, 0, 0])
            logs, _ = logarithms(
                matrices[given], (matrices[REST] + matrices[LEFT:BOTTOM].mean(0)) / 2
            )
            effects[person, view, given] = logs - logs[REST]
    return effects
