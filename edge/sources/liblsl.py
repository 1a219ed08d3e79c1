"""Loading pylsl, which searches the whole network unless it is told otherwise first."""

import os
from pathlib import Path
from typing import Any

from edge.errors import InputError

LOOPBACK_SETTINGS = Path(__file__).with_name("lsl_loopback.cfg")


def load_pylsl(search_network: bool = False) -> Any:
    """A settings file that the user has named in LSLAPICFG is respected. Children inherit it."""
    if not search_network and not Path(os.environ.get("LSLAPICFG", "")).is_file():
        os.environ["LSLAPICFG"] = str(LOOPBACK_SETTINGS)
    try:
        import pylsl
    except (RuntimeError, OSError) as error:
        raise InputError(
            "pylsl cannot load the liblsl library, which it does not ship for a Raspberry Pi. "
            "Install one and name it in PYLSL_LIB: see docs/first-drive.md."
        ) from error
    return pylsl
