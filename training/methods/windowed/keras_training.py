"""Training a small Keras network on batches that are made as it goes."""

from collections.abc import Callable

import numpy as np

from edge.recognition.windowed.features import Array
from training.backend import Model, keras, tf

BATCH = 64
Batches = Callable[[], tuple[Array, Array]]


class Teacher:
    """Keeps one traced step for a model, as tracing costs more than a short training."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._optimizer = keras.optimizers.AdamW(weight_decay=0.05)
        self._optimizer.build(model.trainable_variables)
        self._step = tf.function(self._learn)

    def teach(self, batches: Batches, steps: int, learning_rate: float) -> None:
        for variable in self._optimizer.variables:
            variable.assign(np.zeros(variable.shape, variable.dtype))
        for step in range(steps):
            rising, falling = 20 * (step + 1) / steps, (1 + np.cos(np.pi * step / steps)) / 2
            inputs, labels = batches()
            rate = np.float32(learning_rate * min(rising, falling))
            self._step(inputs.astype(np.float32), labels, np.asarray(rate))

    def _learn(self, inputs: Array, labels: Array, rate: Array) -> None:
        self._optimizer.learning_rate.assign(rate)
        with tf.GradientTape() as tape:
            answers = self.model(inputs, training=True)
            loss = tf.reduce_mean(keras.losses.sparse_categorical_crossentropy(labels, answers))
        variables = self.model.trainable_variables
        self._optimizer.apply(tape.gradient(loss, variables), variables)


def balanced(labels: Array, rng: np.random.Generator) -> Array:
    """A batch's worth of indices, in which every class is as likely."""
    chances = 1 / np.bincount(labels)[labels]
    return rng.choice(len(labels), BATCH, p=chances / chances.sum())


def predict(model: Model, inputs: Array) -> Array:
    return np.asarray(model(inputs.astype(np.float32), training=False))
