"""Splitting windows without leaks, and reporting figures beside a paper's."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from msgspec import Struct
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import StratifiedKFold

from edge.errors import InputError
from edge.recognition.windowed.features import Array
from training.data.windows import Windows

Fold = tuple[Array, Array]  # masks of the windows to train on, and to test


class Row(Struct, frozen=True):
    """`accuracy` is the mean over people of the mean over classes."""

    task: str
    split: str
    classifier: str
    accuracy: float
    chance: float
    by_person: dict[str, float]
    paper: float | None = None


class Reproduction(Struct, frozen=True):
    accuracy: float  # of the first row
    rows: list[Row]
    figures: dict[str, float]
    notes: list[str]

    def table(self) -> list[list[str]]:
        cells = [["Task", "Split", "Classifier", "Ours", "Chance", "The paper"]]
        for row in self.rows:
            paper = "" if row.paper is None else f"{row.paper:.1%}"
            ours = [f"{row.accuracy:.1%}", f"{row.chance:.0%}", paper]
            cells.append([row.task, row.split, row.classifier, *ours])
        return cells


def reproduction(
    rows: list[Row], needs: str, notes: Sequence[str] = (), figures: dict[str, float] | None = None
) -> Reproduction:
    if not rows:
        raise InputError(f"the recordings hold nothing to measure this on. It needs {needs}.")
    return Reproduction(rows[0].accuracy, rows, figures or {}, list(notes))


def balanced_accuracy(labels: Array, answers: Array) -> float:
    return float(np.mean([(answers[labels == one] == one).mean() for one in np.unique(labels)]))


def row_of(
    names: tuple[str, str, str],
    windows: Windows,
    folds: Iterable[Fold],
    answer: Callable[[Array, Array], Array],
    paper: float | None = None,
) -> list[Row]:
    """`names` are the task, split and classifier. No row where there is no fold."""
    answers = np.full(len(windows), "", object)
    for train, test in folds:
        answers[test] = answer(train, test)
    return scored(names, windows, answers, paper)


def scored(
    names: tuple[str, str, str], windows: Windows, answers: Array, paper: float | None = None
) -> list[Row]:
    """Windows whose answer is empty were never tested."""
    by_person = {}
    for person in np.unique(windows.people[answers != ""]):
        own = (windows.people == person) & (answers != "")
        by_person[str(person)] = round(balanced_accuracy(windows.labels[own], answers[own]), 4)
    if not by_person:
        return []
    accuracy = round(float(np.mean(list(by_person.values()))), 4)
    return [Row(*names, accuracy, round(1 / len(set(windows.labels)), 4), by_person, paper)]


def classic(model: Any, features: Array, windows: Windows) -> Callable[[Array, Array], Array]:
    def answer(train: Array, test: Array) -> Array:
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            fitted = clone(model).fit(features[train], windows.labels[train])
        return np.asarray(fitted.predict(features[test]))

    return answer


def is_evaluation(windows: Windows) -> Array:
    """BCI Competition IV names its test sessions like 04E. Elsewhere, each person's last third."""
    marked = np.char.endswith(windows.sessions, "E")
    if marked.any() and not marked.all():
        return marked
    last = np.zeros(len(windows), bool)
    for person in np.unique(windows.people):
        own = windows.people == person
        groups = windows.sessions if len(set(windows.sessions[own])) > 1 else windows.trials
        names = np.unique(groups[own])
        last |= own & np.isin(groups, names[-max(len(names) // 3, 1) :])
    return last


def by_session(windows: Windows) -> Iterator[Fold]:
    """Within each person: the evaluation sessions where there are such, and else each in turn."""
    marked = np.char.endswith(windows.sessions, "E")
    for person in np.unique(windows.people):
        own = windows.people == person
        sessions = [windows.sessions == name for name in np.unique(windows.sessions[own])]
        for test in [marked] if (marked & own).any() else sessions:
            if set(windows.labels[own & ~test]) == set(windows.labels):
                yield own & ~test, own & test


def by_person(windows: Windows, most_folds: int = 10) -> Iterator[Fold]:
    people = np.unique(windows.people)
    for first in range(min(len(people), most_folds)):
        test = np.isin(windows.people, people[first::most_folds])
        if set(windows.labels[~test]) == set(windows.labels):
            yield ~test, test


def mixed(windows: Windows, seed: int, within_people: bool, count: int = 10) -> Iterator[Fold]:
    """Windows dealt at random, as papers often do. This leaks."""
    groups = windows.people if within_people else np.zeros(len(windows))
    for group in np.unique(groups):
        own = np.flatnonzero(groups == group)
        splits = min(count, np.unique(windows.labels[own], return_counts=True)[1].min())
        if splits > 1 and len(set(windows.labels[own])) > 1:
            dealer = StratifiedKFold(splits, shuffle=True, random_state=seed)
            for train, test in dealer.split(own, windows.labels[own]):
                everything = np.arange(len(windows))
                yield np.isin(everything, own[train]), np.isin(everything, own[test])
