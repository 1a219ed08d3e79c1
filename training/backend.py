"""TensorFlow and Keras, loaded quietly and set up to give the same result every time."""

import contextlib
import gc
import io
import os
import warnings
from typing import Any

from edge.recognition.native_output import without_native_output

os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
os.environ.setdefault("TF_ENABLE_ONEDNN_OPTS", "0")  # slower on networks this small
os.environ["KERAS_BACKEND"] = "tensorflow"

gc.set_threshold(100_000)  # importing and tracing make millions of objects that all stay alive

with without_native_output():
    import keras
    import tensorflow as tf

    # The networks are too small to gain from threads, whose order would change the sums.
    # Several trainings run side by side instead.
    tf.config.threading.set_intra_op_parallelism_threads(1)
    tf.config.threading.set_inter_op_parallelism_threads(1)
    tf.config.set_visible_devices([], "GPU")
    tf.get_logger().setLevel("ERROR")

gc.freeze()
Model = Any  # Keras has no type information

__all__ = ["Model", "converted", "keras", "start_afresh", "tf"]


def start_afresh(seed: int) -> None:
    keras.backend.clear_session()
    keras.utils.set_random_seed(seed)


def converted(converter: Any) -> bytes:
    """A TFLite file, without the converter's chatter."""
    quiet = warnings.catch_warnings(action="ignore")
    with without_native_output(), contextlib.redirect_stdout(io.StringIO()), quiet:
        return bytes(converter.convert())
