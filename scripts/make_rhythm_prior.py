"""Rewrites bci/decoding/rhythm/prior.npz from a folder of eegmmidb's EDF files.

    python scripts/make_rhythm_prior.py FOLDER

The data set is PhysioNet's EEG Motor Movement/Imagery Dataset. docs/rhythm-decoder.md lists the
runs behind the prior that is shipped.
"""

import sys
from pathlib import Path

from bci.benchmarks.eegmmidb import cued_files, people_in, training_data
from bci.decoding.rhythm.cap import SENSORS, SPARE_SENSORS
from bci.decoding.rhythm.prior import FILE, Prior
from bci.decoding.rhythm.tuning import Tuning

if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    people = (
        (name, training_data(cued_files(runs, list(runs)), (*SENSORS, *SPARE_SENSORS)))
        for name, runs in people_in(Path(sys.argv[1])).items()
    )
    prior = Prior.of(people, Tuning().bands)
    prior.save(FILE)
    print(f"{FILE}: {len(prior.people)} people, {FILE.stat().st_size / 1e3:.0f} kB")
