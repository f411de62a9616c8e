"""Loading pylsl quietly."""

import os
from pathlib import Path
from typing import Any

from bci.errors import BciError

_CONFIG_FILES = ("lsl_api.cfg", "~/lsl_api/lsl_api.cfg", "/etc/lsl_api/lsl_api.cfg")
_QUIET = "[log]\nlevel = -3\n"
_THIS_MACHINE = """
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
Interfaces = {127.0.0.1}
AddressesOverride = {127.0.0.1}
TTLOverride = 0
"""


def load_pylsl(*, network: bool = True) -> Any:
    """The pylsl module, with its log off. Without `network`, streams are announced only here.

    A lab's own LSL configuration always wins. liblsl reads its configuration once, at first use.
    """
    try:
        import pylsl
    except RuntimeError as error:
        raise BciError(f"LSL cannot be loaded. Install pylsl again. {error}") from error
    files = (os.path.expanduser(name) for name in _CONFIG_FILES)  # noqa: PTH111 (never raises)
    if not os.environ.get("LSLAPICFG") and not any(Path(file).is_file() for file in files):
        pylsl.set_config_content(_QUIET if network else _QUIET + _THIS_MACHINE)
    return pylsl
