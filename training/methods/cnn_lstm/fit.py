"""From a corpus to a checked bundle."""

import dataclasses
import datetime
from collections.abc import Callable
from importlib.metadata import version

import numpy as np

from edge.bundles.bundle import Bundle, Manifest, Provenance, checksum
from edge.signal.settings import SignalSettings
from training.backend import keras, tf
from training.data.corpus import Corpus
from training.methods.cnn_lstm.export import check_export, export_int8
from training.methods.cnn_lstm.recipe import Recipe, as_shipped
from training.methods.cnn_lstm.synthesis.clips import prepare
from training.methods.cnn_lstm.synthesis.scenes import SceneMaker
from training.methods.cnn_lstm.train import make_windows, predict, train

_RANGE_WINDOWS = 1024
_CHECK_WINDOWS = 4096


def fit(corpus: Corpus, recipe: Recipe, on_round: Callable[[], None] = lambda: None) -> Bundle:
    signal = SignalSettings()
    material = prepare(corpus, signal)
    trained = train(material, signal, recipe, on_round)

    maker = SceneMaker(material, np.random.default_rng([recipe.seed, 1]))
    model = export_int8(trained.model, make_windows(maker, _RANGE_WINDOWS, signal)[0])
    inputs, labels = make_windows(maker, _CHECK_WINDOWS, signal)
    scores = check_export(model, inputs, labels, predict(trained.model, inputs).argmax(axis=1))

    provenance = Provenance(
        created=datetime.date.today().isoformat(),
        software={
            "glancedrive": version("glancedrive"),
            "tensorflow": tf.__version__,
            "keras": keras.__version__,
        },
        recipe=dataclasses.asdict(recipe),
        people=tuple(corpus.people),
        data_sha256=corpus.data_sha256,
        curves=trained.curves,
    )
    manifest = Manifest(
        signal=signal,
        model_sha256=checksum(model),
        provenance=provenance,
        scores=scores,
    )
    return as_shipped(Bundle(manifest, model))
