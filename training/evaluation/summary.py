"""An evaluation's figures, as data and as table rows."""

from collections.abc import Sequence

from msgspec import Struct, structs

from training.evaluation.evaluate import Evaluation, Fold, all_played, choose_thresholds
from training.evaluation.intervals import Estimate, share
from training.evaluation.play import THRESHOLDS
from training.evaluation.scores import Scores, at_threshold, confusion, outcomes, score
from training.methods.cnn_lstm.recipe import CONFIRMING

_TITLES = {
    "first_try": "Moves started at the first try",
    "first_try_quick": "The same, with lighter, quicker blinks",
    "quick_confirmations": "Quick double blinks that confirm a choice",
    "wrong_moves": "Wrong moves",
    "median_time_to_move_s": "From first movement to wheels turning",
    "estimated_false_starts_per_100_h": "False starts in 100 h, estimated",
    "false_starts_per_hour": "False starts seen, never resting, idle",
    "found": "Gestures found",
    "wrong": "Wrong gesture",
    "on_unknown": "Gesture on an unknown movement",
    "median_delay_s": "Median delay after the return peak",
    "false_gestures_per_hour": "False gestures, idle",
    "false_directions_per_hour": "Unwanted choices, idle",
    "false_double_blinks_per_hour": "False double blinks, idle",
    "usable_idle_fraction": "Idle time usable for driving",
    "stops_found_moving": "Eye stops found while moving",
    "needless_stops_per_hour": "Needless stops while moving, idle",
    "clenches_found": "Clenches found",
    "clench_delay_p95_s": "Clench delay, 95th percentile",
    "false_clenches_per_hour": "False clenches, idle",
    "clench_on_other_trials": "Clench on a gesture or unknown movement",
}


class FoldSummary(Struct, frozen=True):
    people: list[str]
    thresholds: dict[str, float]


class Summary(Struct, frozen=True):
    scores: Scores
    as_shipped: Scores | None
    seen_in_training: list[str]
    people: dict[str, Scores]
    found_by_gesture: dict[str, Estimate | None]
    # Of the CNN-LSTM alone.
    confusion: dict[str, dict[str, int]] = {}
    by_threshold: dict[str, dict[str, Estimate | None]] = {}
    folds: list[FoldSummary] = []
    best_thresholds: dict[str, float] = {}  # on everyone scored, so fit to judge no figure above


def summarise(evaluation: Evaluation) -> Summary:
    played = all_played(evaluation.folds)
    people = sorted({one.stream.person for one in played})
    made = {str(name): list(outcomes(played, name)) for name in played[0].known}
    of_any_method = Summary(
        scores=score(played),
        as_shipped=score(all_played(evaluation.as_shipped)) if evaluation.as_shipped else None,
        seen_in_training=evaluation.seen_in_training,
        people={p: score([one for one in played if one.stream.person == p]) for p in people},
        found_by_gesture={
            name: share(sum(o.hit is not None for o in each), len(each))
            for name, each in made.items()
        },
    )
    if not played[0].swept:
        return of_any_method
    swept = {str(threshold): score(at_threshold(played, threshold)) for threshold in THRESHOLDS}
    best = choose_thresholds(played) if any(made.values()) else {}
    moving = ("found", "false_directions_per_hour", "false_double_blinks_per_hour")
    return structs.replace(
        of_any_method,
        confusion=confusion(played),
        by_threshold={
            threshold: {name: getattr(scores, name) for name in moving}
            for threshold, scores in swept.items()
        },
        folds=[_fold_summary(fold) for fold in evaluation.folds],
        best_thresholds={str(gesture): value for group, value in best.items() for gesture in group},
    )


def describe(name: str, estimate: Estimate | None) -> str:
    """One figure of `Scores`, with its 95% interval."""
    if estimate is None:
        return "–"
    value, low, high = estimate.value, estimate.low, estimate.high
    if name.endswith("_per_hour"):
        counted = f"{estimate.count:.0f} in {estimate.of:.2f} h"
        if not estimate.count:
            return f"under {high:.2f} an hour; {counted}"
        return f"{value:.1f} an hour ({low:.1f}–{high:.1f}); {counted}"
    if name.endswith("_100_h"):
        return f"about {value:.1f} ({low:.1f}–{high:.1f})"
    if name.endswith("_s"):
        return f"{value:.2f} s ({low:.2f}–{high:.2f})"
    counted = "" if name.endswith("_fraction") else f"; {estimate.count:.0f} of {estimate.of:.0f}"
    return f"{value:.1%} ({100 * low:.1f}–{100 * high:.1f}){counted}"


def headline_table(summary: Summary) -> list[list[str]]:
    """The header, then a row for each figure that could be measured."""
    header, columns = ["Measure (95% interval)", "Result"], [summary.scores]
    if summary.as_shipped:
        header[1:] = ["Thresholds chosen without the person", "The shipped thresholds"]
        columns.append(summary.as_shipped)
    return [header, *score_rows(*columns)]


def score_rows(*columns: Scores) -> list[list[str]]:
    measured = (name for name in _TITLES if getattr(columns[0], name))
    return [[_TITLES[n], *(describe(n, getattr(one, n)) for one in columns)] for n in measured]


def commands_table(summary: Summary) -> list[list[str]]:
    """For each person who made commands, and then for everyone, the idle people too."""
    names = (
        "first_try",
        "first_try_quick",
        "wrong_moves",
        "median_time_to_move_s",
        "estimated_false_starts_per_100_h",
    )
    rows = {person: scores for person, scores in summary.people.items() if scores.first_try}
    return [["Person", *(_TITLES[name] for name in names)]] + [
        [person, *(describe(name, getattr(scores, name)) for name in names)]
        for person, scores in ([*rows.items(), ("Everyone", summary.scores)] if rows else ())
    ]


def gesture_table(summary: Summary) -> list[list[str]]:
    found = summary.found_by_gesture.items()
    return [["Gesture", "Found"], *([name, describe("found", one)] for name, one in found if one)]


def people_table(summary: Summary, names: Sequence[str]) -> list[list[str]]:
    """The header, then a row for each person who has the first of these figures."""
    return [["Person", *(_TITLES[name] for name in names)]] + [
        [person, *(describe(name, getattr(scores, name)) for name in names)]
        for person, scores in summary.people.items()
        if getattr(scores, names[0])
    ]


def _fold_summary(fold: Fold) -> FoldSummary:
    spotter = fold.bundle.manifest.spotter
    thresholds = {str(name): value for name, value in spotter.thresholds.items()}
    thresholds[str(CONFIRMING[0])] = min(thresholds[CONFIRMING[0]], spotter.confirm_threshold)
    return FoldSummary(fold.people, thresholds)
