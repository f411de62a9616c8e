"""Loading BrainFlow quietly, on every Python that we support."""

import platform
from functools import cache
from importlib import resources
from typing import Any

from bci.errors import BciError


@cache
def load_brainflow() -> Any:
    """The module `brainflow.board_shim`, with its native library loaded and its log off."""
    from brainflow import board_shim

    # BrainFlow looks for its library among the files of a module. Python 3.11 takes only a
    # package there, and BrainFlow then falls back on pkg_resources, which setuptools has dropped.
    board_shim.files = lambda module: resources.files("brainflow")
    try:
        board_shim.BoardShim.disable_board_logger()
    except OSError as error:
        if platform.system() == "Linux" and platform.machine() != "x86_64":
            fix = (
                f"Its package has none for {platform.machine()}. Build BrainFlow from its source, "
                "or take the EEG over LSL."
            )
        else:
            fix = "Install it again with: pip install --force-reinstall brainflow"
        raise BciError(f"BrainFlow's library cannot be loaded ({error}). {fix}") from error
    return board_shim
