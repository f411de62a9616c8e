"""The numbers of the fit that were chosen by trial. docs/rhythm-decoder.md says on whom."""

from dataclasses import dataclass

Bands = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Tuning:
    bands: Bands = ((10.0, 15.0), (18.0, 28.0))
    """Hz: upper mu, and beta. Lower mu falls with any movement, so it tells no side."""
    prior_cues: float = 20.0
    """Other people count for as much as this many of the person's own cues."""
    laterality: float = 0.3
    """How much of the fall from rest to a hand is put down to the hemisphere opposite it."""
    ridge: float = 90.0
    """The larger, the less the fit steers round the ways in which cues of one kind differ."""
    filters: int = 3
    """At either end of each contrast and band."""
