"""Our own decoder of imagined hands: EEGNet and a band-power network, which vote."""

import dataclasses

import numpy as np

from training.data.corpus import Corpus
from training.data.labels import HANDS
from training.data.windows import Windows, cut_windows
from training.methods.imagery_networks import fit_each
from training.methods.windowed.bundling import Options, Trained
from training.methods.windowed.reproduction_inputs import Inputs
from training.methods.windowed.scoring import Reproduction, is_evaluation, reproduction, scored

SCHEME = "imagery"
LABELS = {name: name for name in HANDS}
_BEST_PUBLISHED = 0.885


def windows_of(trials: Corpus) -> Windows:
    return cut_windows(trials, 4.2, stride_s=4.2)


def fit(trials: Corpus, options: Options) -> Trained:
    windows = windows_of(trials)
    if options.rider is None:
        windows = dataclasses.replace(windows, people=np.full(len(windows), ""))
    return Trained([next(fit_each(windows, [options.rider or ""], options.seed, options.effort))])


def reproduce(inputs: Inputs, options: Options) -> Reproduction:
    rows, figures = [], {}
    for trials in inputs.imagery()[:1]:
        windows = windows_of(trials)
        test, answers = is_evaluation(windows), np.full(len(windows), "", object)
        sure = np.zeros(len(windows), bool)
        each = fit_each(windows[~test], trials.people, options.seed, options.effort)
        for person, fitted in zip(trials.people, each, strict=True):
            own = test & (windows.people == person)
            probabilities = fitted.probabilities(windows[own])
            answers[own] = np.array(fitted.head.labels)[probabilities.argmax(axis=1)]
            sure[own] = probabilities.max(axis=1) > fitted.head.threshold
        names = ("imagined hands", "by session", "two networks, pooled and then tuned")
        rows = scored(names, windows, answers, _BEST_PUBLISHED)
        figures["share_of_trials_sure"] = round(float(sure[test].mean()), 4)
        if sure.any():
            figures["right_when_sure"] = round(float((answers == windows.labels)[sure].mean()), 4)
    notes = ["The paper's figure is CTNet's, the best published that we found."]
    return reproduction(rows, "left_hand and right_hand trials", notes, figures)
