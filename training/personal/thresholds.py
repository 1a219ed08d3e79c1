"""Choosing a network's thresholds from one rider's gestures, and from their idle habits."""

import dataclasses

import numpy as np

from edge.bundles.bundle import Bundle
from edge.gestures import NETWORK_GESTURES
from edge.recordings.trials import Trial
from training.data.corpus import Corpus
from training.evaluation.play import THRESHOLDS, Played, play
from training.evaluation.scores import at_threshold, outcomes
from training.evaluation.streams import streams_of
from training.methods.cnn_lstm.recipe import CONFIRMING, SHIPPED_THRESHOLDS, Group, with_thresholds

_TIRED = 0.75  # of a take's strength: the network has learnt the takes as they are
_HIGHEST = 0.95
# Tuning makes the network shy of all but this rider's eye gestures, so less confidence is asked.
_LOWEST_CHOICE, _LOWEST_TUNED, _USUAL_TUNED = 0.8, 0.6, 0.7


def fit_thresholds(bundle: Bundle, corpus: Corpus) -> Bundle:
    tired = Corpus([_tired(t) if t.label in NETWORK_GESTURES else t for t in corpus.trials])
    streams = streams_of(tired, corpus.people[0])
    played = [play(stream, bundle, moving_too=False) for stream in streams]
    is_tuned = bool(bundle.untuned)
    return with_thresholds(bundle, {g: _threshold(played, g, is_tuned) for g in SHIPPED_THRESHOLDS})


def _threshold(played: list[Played], group: Group, is_tuned: bool) -> float:
    """Low enough for a tired gesture. Then above the rider's habits, if that loses no take."""

    def found(threshold: float) -> int:
        return sum(o.hit is not None for o in outcomes(at_threshold(played, threshold), *group))

    def false(threshold: float) -> int:
        idle = (one for one in played if not one.stream.spans)
        return sum(event.name in group for one in idle for event in one.swept[threshold])

    usual = SHIPPED_THRESHOLDS[group]
    if is_tuned and group[0].startswith("look_"):
        usual = min(usual, _USUAL_TUNED)
    lowest = _LOWEST_TUNED if is_tuned or group == CONFIRMING else _LOWEST_CHOICE
    steps = [threshold for threshold in THRESHOLDS if lowest <= threshold <= _HIGHEST]
    highest = max(threshold for threshold in steps if found(threshold) == found(lowest))
    wanted = min(usual, steps[max(steps.index(highest) - 1, 0)])
    return min((one for one in steps if wanted <= one <= highest), key=false)


def _tired(trial: Trial) -> Trial:
    level = np.median(trial.signal, axis=0)
    return dataclasses.replace(trial, signal=level + np.float32(_TIRED) * (trial.signal - level))
