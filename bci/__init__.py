"""A real-time closed-loop EEG brain-computer interface for cursor control.

The names in `__all__` are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Loaded on first use, so that `bci --help` does not wait for SciPy and MNE.
_HOME_OF = {
    "BciError": "bci.errors",
    "InputError": "bci.errors",
    "analyze": "bci.report.studies.notebook",
    "load_decoder": "bci.decoding.storage",
    "read_recording": "bci.formats.reading",
}
__all__ = list(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'bci' has no attribute {name!r}")
    return getattr(import_module(_HOME_OF[name]), name)
