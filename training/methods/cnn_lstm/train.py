"""Training the float network on fresh scenes each round, with hard negatives mined from idle."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from edge.gestures import LABELS, NETWORK_GESTURES
from edge.signal.samples import Floats
from edge.signal.settings import SignalSettings
from edge.signal.window import network_input
from training.backend import Model, keras, start_afresh
from training.methods.cnn_lstm.network import build_cnn_lstm
from training.methods.cnn_lstm.recipe import Recipe
from training.methods.cnn_lstm.synthesis import augment
from training.methods.cnn_lstm.synthesis.clips import Ints, Material
from training.methods.cnn_lstm.synthesis.scenes import SceneMaker

_GESTURE_COLUMNS = [LABELS.index(gesture) for gesture in NETWORK_GESTURES]
_PIECE = 1024  # windows made or judged at a time: small enough to stay in the cache
_MINED_SHARE = 0.09


@dataclass(frozen=True)
class Trained:
    model: Model
    curves: dict[str, list[float]]


def make_windows(
    maker: SceneMaker, count: int, signal: SignalSettings, hard_starts: Ints | None = None
) -> tuple[Floats, Ints]:
    hard = np.empty(0, np.int64) if hard_starts is None else hard_starts
    pieces = [maker.batch(_PIECE, hard) for _ in range(-(-count // _PIECE))]
    return (
        np.concatenate([network_input(windows, signal) for windows, _ in pieces]),
        np.concatenate([labels for _, labels in pieces]),
    )


def predict(model: Model, inputs: Floats) -> Floats:
    return np.concatenate(
        [model.predict_on_batch(inputs[at : at + _PIECE]) for at in range(0, len(inputs), _PIECE)]
    )


def compile_with_decay(model: Model, recipe: Recipe, steps: int) -> None:
    schedule = keras.optimizers.schedules.CosineDecay(
        recipe.learning_rate / 20,
        steps - steps // 20,
        alpha=0.005,
        warmup_target=recipe.learning_rate,
        warmup_steps=steps // 20,
    )
    optimizer = keras.optimizers.AdamW(schedule, recipe.weight_decay, global_clipnorm=1.0)
    model.compile(optimizer, "sparse_categorical_crossentropy", metrics=["accuracy"])


def train(
    material: Material, signal: SignalSettings, recipe: Recipe, on_round: Callable[[], None]
) -> Trained:
    start_afresh(recipe.seed)
    rng = np.random.default_rng(recipe.seed)
    maker = SceneMaker(material, rng)
    model = build_cnn_lstm(recipe.width)
    compile_with_decay(model, recipe, recipe.rounds * recipe.windows_per_round // recipe.batch_size)
    curves: dict[str, list[float]] = {"loss": [], "accuracy": []}
    hard_starts = np.empty(0, np.int64)
    for done in range(recipe.rounds):
        if done >= 2:
            fresh = rng.choice(material.idle_starts, recipe.windows_per_round * 3 // 4)
            near = hard_starts + rng.integers(-6, 7, len(hard_starts))
            starts = np.concatenate([fresh, hard_starts, near[np.isin(near, material.idle_starts)]])
            hard_starts = _hardest(model, maker, rng, np.unique(starts), signal)
        inputs, labels = make_windows(maker, recipe.windows_per_round, signal, hard_starts)
        history = model.fit(inputs, labels, recipe.batch_size, shuffle=False, verbose=0).history
        for name, curve in curves.items():
            curve.append(round(float(history[name][0]), 4))
        on_round()
    return Trained(model, curves)


def _hardest(
    model: Model, maker: SceneMaker, rng: augment.Rng, starts: Ints, signal: SignalSettings
) -> Ints:
    """The idle windows that look most like a gesture, at most one in each quarter of a second."""
    likeness = []
    for piece in np.array_split(starts, -(-len(starts) // _PIECE)):
        windows = maker.idle_windows(piece)
        augment.mirror(rng, windows, np.zeros(len(piece), np.int64))
        padded = np.resize(network_input(windows, signal), (_PIECE, *windows.shape[1:]))
        likeness.append(predict(model, padded)[: len(piece), _GESTURE_COLUMNS].sum(axis=1))
    ranked = starts[np.argsort(-np.concatenate(likeness), kind="stable")]
    firsts = np.sort(np.unique(ranked // 16, return_index=True)[1])
    return np.asarray(ranked[firsts[: max(int(len(starts) * _MINED_SHARE), 1)]])
