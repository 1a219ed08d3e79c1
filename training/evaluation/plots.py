"""The report's figures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from edge.events import GestureEvent
from edge.gestures import NETWORK_GESTURES, UNKNOWN, Gesture
from edge.recordings.trials import samples_of
from edge.signal.samples import AF7, AF8, EEG_RATE_HZ, GYRO_Z, TP9, TP10
from edge.signal.settings import WINDOW_RATE_HZ, SignalSettings
from edge.signal.window import remove_dc, trace_of
from training.evaluation.evaluate import Fold
from training.evaluation.play import THRESHOLDS, Played
from training.evaluation.scores import at_threshold, delays_s, outcomes
from training.evaluation.streams import Stream
from training.evaluation.summary import Summary

_MOST_CASES = 12


@dataclass(frozen=True)
class Case:
    stream: Stream
    t_s: float
    title: str


def confusion_figure(summary: Summary) -> Figure:
    rows = list(summary.confusion)
    columns = list(summary.confusion[rows[0]])
    counts = np.array([list(row.values()) for row in summary.confusion.values()])
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    figure = Figure((7.5, 5.5), layout="constrained")
    axes = figure.subplots()
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=1, aspect="auto")
    for (row, column), count in np.ndenumerate(counts):
        colour = "white" if shares[row, column] > 0.5 else "black" if count else "#999"
        axes.text(column, row, str(count), ha="center", va="center", color=colour)
    axes.set_xticks(range(len(columns)), columns, rotation=35, ha="right")
    axes.set_yticks(range(len(rows)), rows)
    axes.set(xlabel="Reported", ylabel="Made")
    return figure


def threshold_figure(summary: Summary) -> Figure:
    figure = Figure((10, 4), layout="constrained")
    for axes, (name, title) in zip(
        figure.subplots(1, 2, sharey=True),
        (
            ("false_directions_per_hour", "False direction gestures an hour"),
            ("false_double_blinks_per_hour", "False double blinks an hour"),
        ),
        strict=True,
    ):
        points = [
            (threshold, false, found)
            for threshold, figures in summary.by_threshold.items()
            if (false := figures[name]) and (found := figures["found"])
        ]
        for threshold, false, found in points:
            axes.plot([false.low, false.high], [100 * found.value] * 2, color="#c8d6e5")
            axes.plot([false.value] * 2, [100 * found.low, 100 * found.high], color="#c8d6e5")
            place = (false.value, 100 * found.value)
            axes.annotate(threshold, place, (5, -11), textcoords="offset points", fontsize=9)
        axes.plot([p[1].value for p in points], [100 * p[2].value for p in points], "o-")
        axes.set(xlabel=title, ylabel="All gestures found, %")
        axes.set_xlim(left=0)
    return figure


def delay_figure(played: Sequence[Played]) -> Figure:
    delays = {
        name.value: found for name in Gesture if (found := delays_s(list(outcomes(played, name))))
    }
    figure = Figure((10, 3.6), layout="constrained")
    axes = figure.subplots()
    if delays:
        axes.boxplot(list(delays.values()), tick_labels=list(delays))
    axes.set(ylabel="Seconds after the return peak,\nor a clench's onset")
    axes.grid(axis="y", alpha=0.3)
    return figure


def training_figure(folds: Sequence[Fold]) -> Figure:
    figure = Figure((10, 3.6), layout="constrained")
    for axes, name in zip(figure.subplots(1, 2), ("loss", "accuracy"), strict=True):
        for number, fold in enumerate(folds, start=1):
            curve = fold.bundle.manifest.provenance.curves.get(name, [])
            axes.plot(range(1, len(curve) + 1), curve, label=f"model {number}")
        axes.set(
            xlabel="Round", ylabel=f"Training {name}", yscale="log" if name == "loss" else "linear"
        )
    axes.legend()
    return figure


def worst_misses(played: Sequence[Played]) -> list[Case]:
    """Wrong answers first, then the gestures that even the lowest threshold leaves unfound."""
    lowest = outcomes(at_threshold(played, THRESHOLDS[0]), *NETWORK_GESTURES)
    pairs = zip(outcomes(played, *NETWORK_GESTURES), lowest, strict=True)
    missed = [(o, lenient.hit is not None) for o, lenient in pairs if not o.hit or o.errors]
    missed.sort(key=lambda pair: (not pair[0].errors, pair[1]))
    return [
        Case(
            o.stream,
            o.span.mark_s,
            f"{o.span.label} → {', '.join(e.name for e in o.reports) or 'nothing'}",
        )
        for o, _ in missed[:_MOST_CASES]
    ]


def worst_false_alarms(played: Sequence[Played]) -> list[Case]:
    """The network's most confident reports on idle recordings and unknown movements."""
    alarms: list[tuple[Stream, GestureEvent]] = [
        (one.stream, event)
        for one in played
        for event in one.gestures
        if not one.stream.spans and event.name != Gesture.JAW_CLENCH
    ]
    alarms += [(o.stream, event) for o in outcomes(played, UNKNOWN) for event in o.errors]
    alarms.sort(key=lambda pair: -pair[1].confidence)
    return [Case(s, e.t, f"{e.name} ({e.confidence:.2f})") for s, e in alarms[:_MOST_CASES]]


def cases_figure(cases: Sequence[Case]) -> Figure:
    rows = -(-len(cases) // 3)
    figure = Figure((10, 0.5 + 2 * rows), layout="constrained")
    settings = SignalSettings()
    for number, case in enumerate(cases, start=1):
        first = max(int((case.t_s - 3) * EEG_RATE_HZ), 0)
        raw = case.stream.signal[first : first + 4 * EEG_RATE_HZ]
        trace = remove_dc(trace_of(samples_of(raw), settings))
        t_s = first / EEG_RATE_HZ + np.arange(len(trace)) / WINDOW_RATE_HZ - settings.delay_s
        axes = figure.add_subplot(rows, 3, number)
        for values, label, style in (
            ((trace[:, TP9] + trace[:, TP10]) / 2, "(TP9 + TP10) / 2, µV", "-"),
            (trace[:, AF7] - trace[:, AF8], "AF7 − AF8, µV", "-"),
            (trace[:, GYRO_Z], "Gyroscope Z, °/s", "--"),
        ):
            axes.plot(t_s, values, style, linewidth=0.9, label=label if number == 1 else None)
        axes.axvline(case.t_s, color="black", linewidth=0.6)
        axes.set_title(f"{case.stream.person[:20]}: {case.title}", fontsize=9, parse_math=False)
        axes.tick_params(labelsize=8)
    figure.legend(loc="outside upper center", ncols=3)
    return figure
