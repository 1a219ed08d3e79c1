"""Trained classifiers as chains of plain steps, each no more than a name and some arrays."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edge.bundles.decoder import Chain, Step
from edge.recognition.interpreter import open_interpreter

Array = NDArray[Any]
_MOST_DEPTH = 64


class Classifier:
    """Features (n, ...) to probabilities (n, classes): the mean of its chains' answers."""

    def __init__(self, chains: Sequence[Chain]) -> None:
        self._chains = [[_runner(step) for step in chain] for chain in chains]

    def probabilities(self, features: Array) -> Array:
        answers = []
        for chain in self._chains:
            values = features
            for run in chain:
                values = run(values)
            answers.append(values)
        return np.asarray(np.mean(answers, axis=0))


def spatial_power(covariances: Array, filters: Array) -> Array:
    """The log power that each of (bands, filters, channels) lets through."""
    power = np.einsum("bfc,nbcd,bfd->nbf", filters, covariances, filters)
    return np.asarray(np.log(power.clip(1e-12)).reshape(len(covariances), -1))


def _affine(values: Array, weights: Array, bias: Array) -> Array:
    return np.asarray(values @ weights + bias)


def _relu(values: Array) -> Array:
    return values.clip(0)


def _softmax(values: Array) -> Array:
    raised = np.exp(values - values.max(axis=1, keepdims=True))
    return np.asarray(raised / raised.sum(axis=1, keepdims=True))


def _rbf(values: Array, vectors: Array, gamma: Array) -> Array:
    return np.asarray(np.exp(-gamma * ((values[:, None] - vectors) ** 2).sum(axis=2)))


def _forest(
    values: Array, roots: Array, children: Array, columns: Array, thresholds: Array, shares: Array
) -> Array:
    """All the trees' nodes are numbered together, and a leaf is its own child."""
    single = values.astype(np.float32)  # as scikit-learn compares them
    nodes, rows = np.tile(roots, (len(values), 1)), np.arange(len(values))[:, None]
    for _ in range(_MOST_DEPTH):
        below = children[nodes, (single[rows, columns[nodes]] > thresholds[nodes]).astype(int)]
        if (below == nodes).all():
            break
        nodes = below
    return np.asarray(shares[nodes].mean(axis=1))


_FUNCTIONS: dict[str, Callable[..., Array]] = {
    "affine": _affine,
    "relu": _relu,
    "softmax": _softmax,
    "rbf": _rbf,
    "spatial_power": spatial_power,
    "forest": _forest,
}


def _runner(step: Step) -> Callable[[Array], Array]:
    if step.kind != "network":
        arrays = [stored.array() for stored in step.arrays]
        return lambda values: _FUNCTIONS[step.kind](values, *arrays)
    interpreter = open_interpreter(step.arrays[0].content)
    (inlet,), (outlet,) = interpreter.get_input_details(), interpreter.get_output_details()

    def run_one(one: Array) -> Array:
        interpreter.set_tensor(inlet["index"], one[None].astype(np.float32))
        interpreter.invoke()
        return np.asarray(interpreter.get_tensor(outlet["index"])[0])

    return lambda values: np.stack([run_one(one) for one in values])
