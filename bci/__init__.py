"""A real-time closed-loop EEG brain-computer interface for cursor control.

The names in `__all__` are the public interface. Every submodule is internal.
"""

import lazy_loader

__version__ = "0.1.0"

# `__init__.pyi` lists the names. Each loads on first use, so `bci --help` does not wait for SciPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
