"""Writes the network that `edge-chair bench` compares against.

It is the paper's CNN-LSTM with the fused int8 LSTMs that TensorFlow 2.10 exports. Only the old
Keras still makes those: install the `baseline` extra, then
`python -m training.reproduce.timing_baseline`. It is only ever timed, so it is not trained.
"""

import os

import numpy as np

from edge.diagnostics.bench.baseline import BASELINE_MODEL
from edge.signal.samples import CHANNELS
from edge.signal.settings import WINDOW_SAMPLES
from edge.storage.files import write_atomically
from training.reproduce.amvazas_networks import build


def main() -> None:
    os.environ["TF_USE_LEGACY_KERAS"] = "1"
    import tf_keras

    from training.methods.cnn_lstm.export import convert_to_int8

    shape = (WINDOW_SAMPLES, len(CHANNELS))
    tf_keras.utils.set_random_seed(0)
    single = tf_keras.Input(shape, batch_size=1)
    model = tf_keras.Model(single, build(tf_keras, "CNN-LSTM", shape)(single))
    examples = np.random.default_rng(0).normal(size=(50, *shape)).astype(np.float32)
    write_atomically(BASELINE_MODEL, convert_to_int8(model, examples))


if __name__ == "__main__":
    main()
