"""The four networks of Amvazas et al. 2023, and the 54 features of their MLP.

The paper gives no kernel size; 5 is our choice.
"""

from typing import Any

import numpy as np
from scipy import stats

from edge.gestures import LABELS
from edge.signal.samples import Floats

NAMES = ("MLP", "LSTM", "CNN", "CNN-LSTM")
_TINY = 1e-9


def features(windows: Floats) -> Floats:
    """(n, 192, 6) to (n, 54): nine statistics of each channel."""
    values = windows.astype(np.float64)
    activity, slope, bend = (np.diff(values, order, axis=1).var(axis=1) for order in range(3))
    mobility = np.sqrt(slope / (activity + _TINY))
    columns = [
        values.min(axis=1),
        values.max(axis=1),
        stats.moment(values, 3, axis=1) / (activity + _TINY) ** 1.5,
        stats.moment(values, 4, axis=1) / (activity + _TINY) ** 2 - 3,
        (values**2).sum(axis=1),
        np.ptp(values, axis=1),
        activity,
        mobility,
        np.sqrt(bend / (slope + _TINY)) / (mobility + _TINY),
    ]
    return np.concatenate(columns, axis=1).astype(np.float32)


def build(keras: Any, name: str, shape: tuple[int, ...], unroll: bool = False) -> Any:
    """`keras` is Keras 3, or `tf_keras` for the fused LSTMs of the paper's time."""
    layers = keras.layers

    def dense(units: int) -> list[Any]:
        return [layers.Dense(units, activation="relu"), layers.Dropout(0.2)]

    def conv(filters: int, pool: int) -> list[Any]:
        return [layers.Conv1D(filters, 5, activation="relu"), layers.MaxPooling1D(pool)]

    def lstms(first: int, second: int) -> list[Any]:
        return [
            layers.LSTM(first, return_sequences=True, unroll=unroll),
            layers.LSTM(second, unroll=unroll),
            layers.Dropout(0.2),
        ]

    if name == "MLP":
        stack = dense(256) + dense(128) + dense(64)
    elif name == "LSTM":
        stack = lstms(128, 64) + dense(32)
    elif name == "CNN":
        stack = [*conv(128, 2), layers.Dropout(0.2), *conv(64, 4), layers.Dropout(0.2)]
        stack += [layers.Flatten(), *dense(64)]
    else:
        stack = [*conv(128, 2), *conv(64, 4), layers.Dropout(0.2), *lstms(32, 16)]
    output = layers.Dense(len(LABELS), activation="softmax")
    return keras.Sequential([layers.Input(shape), *stack, output])
