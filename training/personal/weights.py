"""Recovering a trainable network from a bundle's int8 file, which is all that a bundle holds."""

from typing import Any

import numpy as np
from ai_edge_litert import schema_py_generated as schema

from edge.errors import InputError
from edge.gestures import LABELS
from edge.signal.samples import CHANNELS, Floats
from edge.signal.settings import WINDOW_SAMPLES
from training.backend import Model, keras

_TYPES = {
    schema.TensorType.INT8: np.int8,
    schema.TensorType.INT32: np.int32,
    schema.TensorType.FLOAT32: np.float32,
}


def recover_network(exported: bytes) -> Model:
    """The default network, with each batch normalisation folded into its filter."""
    model = schema.ModelT.InitFromPackedBuf(exported, 0)
    filters = _weights_of(model, schema.BuiltinOperator.CONV_2D)
    dense = _weights_of(model, schema.BuiltinOperator.FULLY_CONNECTED)
    layers = keras.layers
    try:
        # The LSTM's first step has no state yet, so it is one product, with the gates' bias.
        (inputs, gate_bias), (state,), (head, head_bias) = dense
        network = keras.Sequential([layers.Input((WINDOW_SAMPLES, len(CHANNELS)))])
        values = []
        for kernel, bias in filters:
            network.add(layers.Conv1D(len(kernel), kernel.shape[2], strides=2, padding="same"))
            network.add(layers.ReLU(max_value=6))
            values += [kernel[:, 0].transpose(1, 2, 0), bias]
        network.add(layers.LSTM(state.shape[1], unroll=True))
        network.add(layers.Dense(len(LABELS), activation="softmax"))
        network.set_weights([*values, inputs.T, state.T, gate_bias, head.T, head_bias])
    except ValueError as error:
        raise InputError(
            "the bundle's network is not one that edge-train fit makes, so it cannot be adapted. "
            "Leave out --model to start from the default one."
        ) from error
    return network


def _weights_of(model: Any, operator: int) -> list[list[Floats]]:
    """The kernel, and the bias if any, of each such operation. A shared kernel counts once."""
    graph = model.subgraphs[0]
    found: dict[int, list[Floats]] = {}
    for operation in graph.operators:
        if model.operatorCodes[operation.opcodeIndex].builtinCode == operator:
            tensors = [graph.tensors[index] for index in operation.inputs[1:] if index >= 0]
            found.setdefault(tensors[0].buffer, [_real(model, tensor) for tensor in tensors])
    return list(found.values())


def _real(model: Any, tensor: Any) -> Floats:
    """Weights are quantised about zero, with one scale or one for each output."""
    stored = model.buffers[tensor.buffer].data.view(_TYPES[tensor.type]).reshape(tensor.shape)
    scale = tensor.quantization.scale if tensor.type != schema.TensorType.FLOAT32 else 1
    return np.asarray((stored.T * scale).T, np.float32)
