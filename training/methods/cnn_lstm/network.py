"""The default 1D CNN-LSTM."""

from edge.gestures import LABELS
from edge.signal.samples import CHANNELS
from edge.signal.settings import WINDOW_SAMPLES
from training.backend import Model, keras


def build_cnn_lstm(
    width: int, shape: tuple[int, ...] = (WINDOW_SAMPLES, len(CHANNELS)), classes: int = len(LABELS)
) -> Model:
    """Strided convolutions leave 12 steps, so the unrolled LSTM stays small and quick."""
    layers = keras.layers
    stack = [layers.Input(shape)]
    for filters in (width // 2, width * 2 // 3, width, width):
        stack += [
            layers.Conv1D(filters, 5, strides=2, padding="same", use_bias=False),
            layers.BatchNormalization(momentum=0.95),
            layers.ReLU(max_value=6),  # a bounded range keeps 8 bits fine enough
        ]
    stack += [
        layers.Dropout(0.25),
        layers.LSTM(width, unroll=True),  # only an unrolled LSTM converts to full int8
        layers.Dropout(0.25),
        layers.Dense(classes, activation="softmax"),
    ]
    return keras.Sequential(stack)
