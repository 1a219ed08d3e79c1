"""Tuning a bundle's network to one rider's takes."""

import datetime
from collections.abc import Callable
from functools import partial

import msgspec
import numpy as np

from edge.bundles.bundle import Bundle, checksum
from edge.errors import InputError
from edge.gestures import LABELS, NETWORK_GESTURES, Gesture
from edge.recordings.even import stretches_of
from edge.recordings.recording import Recording
from edge.recordings.trials import Trial
from edge.sources.synthetic_headband import SyntheticHeadband
from training.backend import keras, start_afresh
from training.data.corpus import Corpus
from training.methods.cnn_lstm.export import check_export, export_int8
from training.methods.cnn_lstm.synthesis.clips import prepare
from training.methods.cnn_lstm.train import predict
from training.personal.tuning_windows import Lessons
from training.personal.weights import recover_network

ROUNDS = 30
_WINDOWS, _BATCH = 1024, 128
_LEARNING_RATE = 3e-4


def tune(base: Bundle, corpus: Corpus, seed: int, on_round: Callable[[], None]) -> Bundle:
    manifest = base.manifest
    if manifest.labels != LABELS:
        raise InputError("the bundle's labels are in an order that edge-train fit does not use.")
    start_afresh(seed)
    teacher, model = recover_network(base.model), recover_network(base.model)
    material = prepare(_with_stand_ins(corpus), manifest.signal)
    rng = np.random.default_rng(seed)
    lessons = Lessons(material, manifest.signal, partial(predict, teacher), rng)
    rate = keras.optimizers.schedules.PolynomialDecay(
        _LEARNING_RATE, ROUNDS * _WINDOWS // _BATCH, 0
    )
    model.compile(keras.optimizers.Adam(rate, global_clipnorm=1.0), "categorical_crossentropy")
    for _ in range(ROUNDS):
        inputs, wanted = lessons.batch(_WINDOWS)
        for at in range(0, _WINDOWS, _BATCH):
            model.train_on_batch(inputs[at : at + _BATCH], wanted[at : at + _BATCH])
        on_round()
    exported = export_int8(model, lessons.batch(_WINDOWS)[0])
    inputs, wanted = lessons.batch(4 * _WINDOWS)
    scores = check_export(exported, inputs, wanted.argmax(1), predict(model, inputs).argmax(1))
    made = manifest.provenance
    provenance = msgspec.structs.replace(
        made,
        created=datetime.date.today().isoformat(),
        recipe=made.recipe | {"tuning_rounds": ROUNDS, "tuning_seed": seed},
        people=tuple(sorted({*made.people, *corpus.people})),
        data_sha256=made.data_sha256 | corpus.data_sha256,
    )
    untuned = base.untuned or base.model
    tuned = msgspec.structs.replace(
        manifest,
        model_sha256=checksum(exported),
        untuned_sha256=checksum(untuned),
        provenance=provenance,
        scores=scores,
    )
    return Bundle(tuned, exported, untuned)


def _with_stand_ins(corpus: Corpus) -> Corpus:
    """A synthetic gesture for each that the rider does not make, so that it is not unlearnt."""
    absent = [gesture for gesture in NETWORK_GESTURES if not corpus.labelled(gesture)]
    return Corpus([*corpus.trials, *map(_stand_in, absent)], corpus.data_sha256)


def _stand_in(gesture: Gesture) -> Trial:
    headband = SyntheticHeadband()
    headband.perform(gesture, 0.6)
    samples = headband.read(3)
    (stretch,) = stretches_of(
        Recording(3, lambda: iter([samples.eeg]), lambda: iter([samples.gyro]))
    )
    return Trial(stretch.signal, gesture, "synthetic", "")
