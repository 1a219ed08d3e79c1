"""Exporting a Keras model as full-int8 TFLite, and checking that little was lost."""

import numpy as np
from ai_edge_litert import schema_py_generated as schema

from edge.recognition.interpreter import Network
from edge.signal.samples import Floats
from training.backend import Model, converted, keras, tf
from training.errors import ExportError
from training.methods.cnn_lstm.synthesis.clips import Ints

_ATTEMPTS = 20
_MOST_ACCURACY_LOST = 0.02
_MOST_RECALL_LOST = 0.1  # of any one class, which the total would hide


def export_int8(model: Model, examples: Floats) -> bytes:
    """Int8 in and out, built-in operations only. `examples` set the ranges."""
    single = keras.Input(batch_shape=(1, *examples.shape[1:]))
    twin = keras.Model(single, model(single))
    # At random, the converter leaves part of an LSTM's first step in float.
    for _ in range(_ATTEMPTS):
        exported = convert_to_int8(twin, examples)
        graphs = schema.ModelT.InitFromPackedBuf(exported, 0).subgraphs
        if all(t.type != schema.TensorType.FLOAT32 for graph in graphs for t in graph.tensors):
            return exported
    raise ExportError("the converter kept leaving part of the model in float. Nothing was written.")


def convert_to_int8(model_of_one_window: Model, examples: Floats) -> bytes:
    converter = tf.lite.TFLiteConverter.from_keras_model(model_of_one_window)
    converter.optimizations = [tf.lite.Optimize.DEFAULT]
    converter.representative_dataset = lambda: ([example[None]] for example in examples)
    converter.target_spec.supported_ops = [tf.lite.OpsSet.TFLITE_BUILTINS_INT8]
    converter.inference_input_type = converter.inference_output_type = tf.int8
    return converted(converter)


def check_export(exported: bytes, inputs: Floats, labels: Ints, by_float: Ints) -> dict[str, float]:
    """Score the file in the runtime's interpreter against the float model's answers."""
    network = Network(exported)
    by_int8 = np.array([np.argmax(network.probabilities(window)) for window in inputs])
    float_right, int8_right = by_float == labels, by_int8 == labels
    recall_lost = max(
        float_right[labels == label].mean() - int8_right[labels == label].mean()
        for label in np.unique(labels)
    )
    if (
        float_right.mean() - int8_right.mean() > _MOST_ACCURACY_LOST
        or recall_lost > _MOST_RECALL_LOST
    ):
        raise ExportError(
            f"the int8 model gets {int8_right.mean():.1%} of the check windows right against "
            f"{float_right.mean():.1%} for the float model, and its worst class loses "
            f"{recall_lost:.1%}. No bundle was written. Train for longer, or with another --seed."
        )
    return {
        "export_check_float_accuracy": round(float(float_right.mean()), 4),
        "export_check_int8_accuracy": round(float(int8_right.mean()), 4),
        "export_check_agreement": round(float((by_float == by_int8).mean()), 4),
    }
