"""Running a full-int8 TFLite network with LiteRT."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from edge.gestures import LABELS
from edge.recognition.native_output import without_native_output
from edge.signal.samples import CHANNELS, Floats
from edge.signal.settings import WINDOW_SAMPLES

try:
    from ai_edge_litert.interpreter import Interpreter
except ModuleNotFoundError:
    from tflite_runtime.interpreter import Interpreter


def open_interpreter(model: bytes) -> Any:
    with without_native_output():
        interpreter = Interpreter(model_content=model, num_threads=1)
        interpreter.allocate_tensors()
    return interpreter


class Network:
    """Float input to class probabilities. Raises ValueError for a model of another kind."""

    def __init__(
        self, model: bytes, shape: tuple[int, ...] = (WINDOW_SAMPLES, len(CHANNELS))
    ) -> None:
        self._interpreter = open_interpreter(model)
        inputs = self._interpreter.get_input_details()
        outputs = self._interpreter.get_output_details()
        found = [(tuple(tensor["shape"]), tensor["dtype"]) for tensor in inputs + outputs]
        if found != [((1, *shape), np.int8), ((1, len(LABELS)), np.int8)]:
            raise ValueError(f"the model must map int8 {shape} to {len(LABELS)} int8 classes")
        self.in_scale, self.in_zero = inputs[0]["quantization"]
        out_scale, out_zero = outputs[0]["quantization"]
        if not (self.in_scale > 0 and out_scale > 0):
            raise ValueError("the model has no quantisation scales")
        by_byte = np.arange(256, dtype=np.uint8).view(np.int8).tolist()
        self._by_count: list[float] = [(count - out_zero) * out_scale for count in by_byte]
        self._input = self._interpreter.tensor(inputs[0]["index"])
        self._output = self._interpreter.tensor(outputs[0]["index"])

    def probabilities(self, values: Floats) -> list[float]:
        counts = np.rint(values / self.in_scale + self.in_zero)
        return self.answer(np.minimum(np.maximum(counts, -128), 127))

    def answer(self, counts: NDArray[Any]) -> list[float]:
        """The probabilities for an input that is already quantised."""
        self._input()[0] = counts
        self.invoke()
        return [self._by_count[count] for count in self._output().tobytes()]

    def invoke(self) -> None:
        self._interpreter.invoke()
