"""Al-Qaysi et al. 2024: statistics of the spectrum, and one model for everyone."""

import itertools
from typing import Any

from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import VotingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from training.data.corpus import Corpus
from training.data.labels import HANDS
from training.data.windows import Windows, cut_windows
from training.methods.windowed.bundling import Options, Trained
from training.methods.windowed.fitted import features_of, fit_classic
from training.methods.windowed.reproduction_inputs import Inputs
from training.methods.windowed.scoring import (
    Reproduction,
    classic,
    is_evaluation,
    reproduction,
    row_of,
)

SCHEME = "imagery"
LABELS = {name: name for name in HANDS}
_BEST_S = (1, 3)
_PAPER = 0.69
_COMBINED = "MLP and logistic regression"


def windows_of(trials: Corpus, span_s: tuple[int, int] = _BEST_S) -> Windows:
    return cut_windows(trials, span_s[1] - span_s[0], 1, from_s=span_s[0], most=1)


def fit(trials: Corpus, options: Options) -> Trained:
    model = make_pipeline(StandardScaler(), _classifiers(options.seed)[_COMBINED])
    return Trained([fit_classic("spectrum_statistics", model, windows_of(trials))])


def reproduce(inputs: Inputs, options: Options) -> Reproduction:
    rows = []
    for trials in inputs.imagery()[:1]:
        whole_s = min(min(len(t.signal) for t in trials.trials) // trials.montage.rate_hz, 5)
        spans_s = sorted(itertools.combinations(range(whole_s + 1), 2), key=lambda s: s != _BEST_S)
        for span_s in spans_s:
            windows = windows_of(trials, span_s)
            features, test = features_of("spectrum_statistics", windows), is_evaluation(windows)
            for name, model in _classifiers(options.seed).items():
                if name != _COMBINED or span_s == _BEST_S:
                    names = (
                        f"imagined hands, {span_s[0]} to {span_s[1]} s",
                        "pooled, by session",
                        name,
                    )
                    answer = classic(make_pipeline(StandardScaler(), model), features, windows)
                    paper = _PAPER if name == _COMBINED else None
                    rows += row_of(names, windows, [(~test, test)], answer, paper)
    notes = ["Only those of the paper's fifteen windows that fit into these trials are here."]
    return reproduction(rows, "left_hand and right_hand trials", notes)


def _classifiers(seed: int) -> dict[str, Any]:
    logistic = LogisticRegression(max_iter=1000)
    perceptron = MLPClassifier((64,), early_stopping=True, max_iter=500, random_state=seed)
    return {
        _COMBINED: VotingClassifier([("mlp", perceptron), ("logistic", logistic)], voting="soft"),
        "logistic regression": logistic,
        "naive Bayes": GaussianNB(),
        "LDA": LinearDiscriminantAnalysis(),
        "SVM": SVC(),
        "tree": DecisionTreeClassifier(random_state=seed),
        "MLP": perceptron,
        "k-NN": KNeighborsClassifier(),
    }
