"""From an observation to a decoder and a verdict: inputs, chance, eyes, gains and refits."""
