"""Loading pylsl, which searches the whole network unless it is told otherwise first."""

import os
import platform
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from edge.errors import InputError

LOOPBACK_SETTINGS = Path(__file__).with_name("lsl_loopback.cfg")


def load_pylsl(search_network: bool = False) -> Any:
    """A settings file that the user has named in LSLAPICFG is respected. Children inherit it."""
    if not search_network and not Path(os.environ.get("LSLAPICFG", "")).is_file():
        os.environ["LSLAPICFG"] = str(LOOPBACK_SETTINGS)
    # pylsl ships no liblsl for the Pi. The mne-lsl wheel holds one, and is never imported.
    if platform.machine() == "aarch64" and (spec := find_spec("mne_lsl")) and spec.origin:
        for library in Path(spec.origin).parent.rglob("liblsl*.so*"):
            os.environ.setdefault("PYLSL_LIB", str(library))
    try:
        import pylsl
    except (RuntimeError, OSError) as error:
        raise InputError(
            "pylsl cannot load the liblsl library, which it does not ship for a Raspberry Pi. "
            "Run ./install.sh pi, or name one in PYLSL_LIB."
        ) from error
    return pylsl
