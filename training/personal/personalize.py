"""From a rider's takes to their own bundle, checked against the one that it began from."""

import dataclasses
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import msgspec
from msgspec import Struct

from edge.bundles.bundle import Bundle
from edge.bundles.tuning import ClenchSettings
from edge.errors import InputError
from edge.gestures import INACTIVITY, MUSE_GESTURES, NETWORK_GESTURES, UNKNOWN, Gesture
from edge.recordings.trials import Trial
from training.data.corpus import Corpus
from training.data.labels import IDLE, WINDOW_RAW_SAMPLES
from training.evaluation.play import play
from training.evaluation.scores import outcomes
from training.evaluation.streams import streams_of
from training.personal.clench import fit_clench, tally_clenches

_WORKS = 0.8  # of all a gesture's takes; and one that was held back must be among them


class GestureResult(Struct, frozen=True):
    held_back: int
    found_before: int  # of those held back
    found_tuned: int
    takes: int
    found_now: int  # of all takes, with what was kept
    works: bool


class Comparison(Struct, frozen=True):
    rider: str
    kept: str  # "tuned" or "base"
    gestures: dict[Gesture, GestureResult]
    false_before: int
    false_tuned: int
    clench_threshold_uv: float


@dataclass(frozen=True)
class _Tally:
    found: Counter[str]
    false: int


def split(corpus: Corpus) -> tuple[Corpus, Corpus]:
    """To learn from, and held back: the last of each label's takes, and every third before it."""
    learn: list[Trial] = []
    held: list[Trial] = []
    for label in sorted({trial.label for trial in corpus.trials}):
        trials = corpus.labelled(label)
        if label == IDLE and len(trials) == 1 and len(trials[0].signal) >= 3 * WINDOW_RAW_SAMPLES:
            signal, third = trials[0].signal, len(trials[0].signal) // 3
            parts = (signal[:-third], signal[-third:])
            trials = [dataclasses.replace(trials[0], signal=part) for part in parts]
        for number, trial in enumerate(trials, start=1):
            (learn if (len(trials) - number) % 3 else held).append(trial)
    return Corpus(learn, corpus.data_sha256), Corpus(held, corpus.data_sha256)


def require_enough(corpus: Corpus) -> None:
    if len(corpus.labelled(INACTIVITY)) < 2 or all(
        len(corpus.labelled(gesture)) < 2 for gesture in NETWORK_GESTURES
    ):
        raise InputError(
            "too little is recorded: it takes two rests, and two takes of a look, a head turn or "
            "the double blink. Go on with edge-train record."
        )


def personalize(
    base: Bundle, corpus: Corpus, seed: int = 0, on_round: Callable[[], None] = lambda: None
) -> tuple[Bundle, Comparison]:
    """`corpus` is one person's. The tuned network may be worse in nothing on what was held back.

    So few takes often tie. The tie is the tuned network's, which does better over many takes.
    """
    from training.personal.tune import tune

    require_enough(corpus)
    learn, held = split(corpus)
    tuned = tune(base, learn, seed, on_round)
    before, after = _tally(held, base), _tally(held, tuned)
    gain, fewer_false = after.found.total() - before.found.total(), before.false - after.false
    better = min(gain, fewer_false) >= 0
    kept = tuned if better else base

    old_clench = base.manifest.clench
    new_clench = fit_clench(learn, old_clench)
    clench = new_clench if _is_better(new_clench, old_clench, held) else old_clench
    bundle = Bundle(msgspec.structs.replace(kept.manifest, clench=clench), kept.model)

    now = _tally(corpus, bundle)
    for tally, trials, settings in (
        (before, held, old_clench),
        (after, held, new_clench),
        (now, corpus, clench),
    ):
        tally.found[Gesture.JAW_CLENCH] = tally_clenches(trials, settings).found
    results = {}
    for gesture in MUSE_GESTURES:
        takes = len(corpus.labelled(gesture))
        is_new = clench is new_clench if gesture is Gesture.JAW_CLENCH else better
        results[gesture] = GestureResult(
            held_back=len(held.labelled(gesture)),
            found_before=before.found[gesture],
            found_tuned=after.found[gesture],
            takes=takes,
            found_now=now.found[gesture],
            works=(after if is_new else before).found[gesture] > 0
            and now.found[gesture] >= _WORKS * takes,
        )
    return bundle, Comparison(
        rider=corpus.people[0],
        kept="tuned" if better else "base",
        gestures=results,
        false_before=before.false,
        false_tuned=after.false,
        clench_threshold_uv=clench.threshold_uv,
    )


def _is_better(new: ClenchSettings, old: ClenchSettings, held: Corpus) -> bool:
    """On a tie the lower threshold wins: it stops the chair sooner."""

    def merit(settings: ClenchSettings) -> tuple[int, int, float]:
        tally = tally_clenches(held, settings)
        return tally.found, -tally.false, -settings.threshold_uv

    return merit(new) > merit(old)


def _tally(corpus: Corpus, bundle: Bundle) -> _Tally:
    """Through the runtime's own loop and the int8 file."""
    played = [play(stream, bundle) for stream in streams_of(corpus, corpus.people[0])]
    results = list(outcomes(played, *NETWORK_GESTURES, UNKNOWN))
    idle = [event for one in played if not one.stream.spans for event in one.gestures]
    return _Tally(
        found=Counter(result.span.label for result in results if result.hit),
        false=sum(len(result.errors) for result in results)
        + sum(event.name != Gesture.JAW_CLENCH for event in idle),
    )
