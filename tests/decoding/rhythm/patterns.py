"""Where on the scalp the rhythms lie that a fitted model steers by."""

import numpy as np

from bci.arrays import Floats
from bci.decoding.method import Model


def activation_patterns(model: Model) -> Floats:
    """(contrasts, bands, channels), in the order of the model's `contrasts` and `bands`.

    A filter also weighs channels that only cancel noise, so it is no map. Its pattern is one
    (Haufe and colleagues, 2014): the share of each channel's power that the filter passes. These
    are added up by the filters' weights. Negative is a fall of power at the contrast's positive
    end: with the right hand for `x`, both hands for `y`, and movement for `hands` and `feet`.
    """
    filters, covariance = model["filters"], model["covariance"]
    through = covariance @ filters
    power = np.sum(filters * through, axis=1)[:, None] * np.einsum("bii->bi", covariance)[..., None]
    shares = through**2 / np.maximum(power, 1e-12)
    return np.asarray((shares @ model["weights"]).transpose(2, 0, 1))
