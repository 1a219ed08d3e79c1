"""The files of Amvazas et al. 2023: pickled lists of pandas tables, with a code for each."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edge.errors import InputError
from edge.gestures import INACTIVITY, UNKNOWN, Gesture
from edge.signal.samples import EEG_CHANNELS
from training.data.labels import WINDOW_RAW_SAMPLES
from training.data.public.inert_pickle import Call, describe

_COLUMNS = (*EEG_CHANNELS, "X", "Y", "Z")
# A file holds one gesture, which ends its name, among windows of rest and of other movement.
_BY_ENDING = {
    "DB": Gesture.DOUBLE_BLINK,
    "LL": Gesture.LOOK_LEFT,
    "LR": Gesture.LOOK_RIGHT,
    "LU": Gesture.LOOK_UP,
    "LD": Gesture.LOOK_DOWN,
    "RL": Gesture.HEAD_LEFT,
    "RR": Gesture.HEAD_RIGHT,
}
_BY_CODE = {0: INACTIVITY, 8: UNKNOWN}


def read_windows(path: Path) -> list[tuple[NDArray[np.float64], str]]:
    """Each window, (768, 7) with the gyroscope's X, Y and Z last, and its label."""
    try:
        whole = describe(path.read_bytes())
        codes = [_number(code) for code in whole["df_labels"]]
        if len(set(codes) - set(_BY_CODE)) > 1:
            raise ValueError("it holds two gestures")
        labels = [_BY_CODE.get(code) or _BY_ENDING[path.stem[-2:]].value for code in codes]
        return list(zip(map(_window, whole["df_lsit"]), labels, strict=True))  # so spelt there
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError) as error:
        raise InputError(
            f"{path}: is not one of the paper's files ({error}). Nothing in it was run."
        ) from error


def _window(table: Call) -> NDArray[np.float64]:
    blocks, (titles, _) = table.state["_mgr"].arguments
    names = titles.arguments[1]["data"].state[4]
    columns: dict[str, NDArray[np.float64]] = {}
    for block in blocks:
        values, places = block.arguments[:2]
        held = names[slice(*places.arguments)] if places.name == "builtins.slice" else None
        held = held or [names[int(place)] for place in _array(places)]
        columns.update(zip(held, _array(values), strict=True))
    window = np.stack([columns[name] for name in _COLUMNS], axis=1)
    if len(window) != WINDOW_RAW_SAMPLES or not np.isfinite(window).all():
        raise ValueError("a window is not 3 s of numbers")
    return window


def _array(made: Call) -> NDArray[np.float64]:
    _, shape, kind, fortran_order, content = made.state
    flat = np.frombuffer(content, _numeric(kind))
    return flat.reshape(shape, order="F" if fortran_order else "C").astype(np.float64)


def _number(made: Any) -> int:
    if isinstance(made, Call):
        kind, content = made.arguments
        made = np.frombuffer(content, _numeric(kind)).item()
    return int(made)


def _numeric(kind: Call) -> np.dtype[Any]:
    if kind.arguments[0] not in ("f4", "f8", "i4", "i8") or kind.state[1] not in ("<", ">"):
        raise ValueError("it holds something other than numbers")
    return np.dtype(f"{kind.state[1]}{kind.arguments[0]}")
