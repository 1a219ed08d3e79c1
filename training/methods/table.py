"""The methods by name. Their modules load heavy libraries, and are imported only when needed."""

import importlib
from enum import StrEnum
from importlib.util import find_spec
from typing import Any

from edge.bundles.bundle import CNN_LSTM
from edge.errors import InputError


class Method(StrEnum):
    AMVAZAS = CNN_LSTM
    GLAVAS = "glavas"
    AL_QAYSI = "al-qaysi"
    IMAGERY = "imagery"
    ANTONIOU = "antoniou"
    SMARTROLLING = "smartrolling"


def module_of(method: Method) -> Any:
    """Each has SCHEME, LABELS, `windows_of`, `fit` and `reproduce`."""
    if missing := [name for name in ("sklearn", "pyriemann", "pywt", "cv2") if not find_spec(name)]:
        raise InputError(
            f"the {method} method needs the methods extra ({missing[0]} is not installed). In a "
            "checkout of GlanceDrive, run ./install.sh, or: pip install '.[methods]'"
        )
    return importlib.import_module(f"training.methods.{method.replace('-', '_')}")
