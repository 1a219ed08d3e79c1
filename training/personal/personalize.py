"""From a rider's takes to their own bundle, checked against the one that it began from."""

import dataclasses
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from msgspec import Struct
from msgspec.structs import replace

from edge.bundles.bundle import Bundle
from edge.errors import InputError
from edge.gestures import INACTIVITY, MUSE_GESTURES, NETWORK_GESTURES, UNKNOWN, Gesture
from edge.recordings.trials import Trial
from training.data.corpus import Corpus
from training.data.labels import IDLE, WINDOW_RAW_SAMPLES
from training.evaluation.commands import Command, try_commands
from training.evaluation.intervals import Estimate
from training.evaluation.play import STOPS, heard_moving, play
from training.evaluation.scores import outcomes, started
from training.evaluation.streams import streams_of
from training.methods.cnn_lstm.recipe import as_shipped
from training.personal.blinks import fit_blinks
from training.personal.clench import fit_clench, tally_clenches
from training.personal.thresholds import fit_thresholds

_RELIABLE = 0.8  # of the takes that were held back
_LEAST_HELD_BACK = 2


class GestureResult(Struct, frozen=True):
    """`takes` were recorded. Only those `held_back` from learning are counted."""

    takes: int
    held_back: int
    found_before: int
    found_now: int
    works: bool  # at least half of the time, so it is worth keeping in the mapping
    in_doubt: bool  # more takes would help, or would settle it


class Comparison(Struct, frozen=True):
    """Commands are composed of takes that were held back. None if there was none to compose."""

    rider: str
    kept: str  # which network: "tuned" or "base"
    known_before: bool  # the model that it began from had already learnt from this rider
    first_try_before: Estimate | None
    first_try_now: Estimate | None
    gestures: dict[Gesture, GestureResult]
    false_before: int
    false_now: int
    clench_threshold_uv: float


@dataclass(frozen=True)
class _Tally:
    commands: list[Command]
    found: Counter[str]
    false: int

    @property
    def merit(self) -> tuple[int, int]:
        """A false gesture counts as a command lost. Lone gestures decide if no command can."""
        starts = sum((one.took_s is not None) - 3 * one.is_wrong for one in self.commands)
        return (starts if self.commands else self.found.total()) - self.false, -self.false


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
    """`corpus` is one person's. Every choice is made on some takes, and judged on the others.

    So few takes often tie. The old network wins a tie: it has learnt more ways to make a gesture.
    """
    from training.personal.tune import tune

    require_enough(corpus)
    learn, held = split(corpus)
    start = _with_own_detectors(base, learn)
    networks = {"base": start, "tuned": tune(start, learn, seed, on_round)}
    fitted = {name: fit_thresholds(bundle, learn) for name, bundle in networks.items()}
    tallies = {name: _tally(held, bundle) for name, bundle in fitted.items()}
    kept = max(tallies, key=lambda name: tallies[name].merit)
    before, now = _tally(held, base), tallies[kept]
    results = {}
    for gesture in MUSE_GESTURES:
        takes, unseen = len(corpus.labelled(gesture)), len(held.labelled(gesture))
        found = now.found[gesture]
        results[gesture] = GestureResult(
            takes=takes,
            held_back=unseen,
            found_before=before.found[gesture],
            found_now=found,
            works=found >= max(unseen / 2, 1),
            in_doubt=takes > 0 and (found < _RELIABLE * unseen or unseen < _LEAST_HELD_BACK),
        )
    return fitted[kept], Comparison(
        rider=corpus.people[0],
        kept=kept,
        known_before=corpus.people[0] in base.manifest.provenance.people,
        first_try_before=started(before.commands),
        first_try_now=started(now.commands),
        gestures=results,
        false_before=before.false,
        false_now=now.false,
        clench_threshold_uv=fitted[kept].manifest.clench.threshold_uv,
    )


def _with_own_detectors(base: Bundle, learn: Corpus) -> Bundle:
    """The clench's level and the blinks' height can only fall, and only if no stop is lost."""
    old, shipped = base.manifest, as_shipped(base)
    lowest_stop = min(old.spotter.stop_threshold, *(old.spotter.thresholds[g] for g in STOPS))
    start = shipped.with_settings(
        spotter=replace(shipped.manifest.spotter, stop_threshold=lowest_stop),
        clench=fit_clench(learn, old.clench),
        blinks=replace(shipped.manifest.blinks, shape=old.blinks.shape),
    )
    own = start.with_settings(blinks=fit_blinks(learn, start.manifest.blinks))
    return own if _stopping_blinks(learn, own) >= _stopping_blinks(learn, start) else start


def _stopping_blinks(corpus: Corpus, bundle: Bundle) -> int:
    blinks = corpus.where(lambda trial: trial.label in (Gesture.DOUBLE_BLINK, INACTIVITY))
    streams = streams_of(blinks, corpus.people[0])
    return sum(len(heard_moving(stream.signal, bundle)) for stream in streams)


def _tally(corpus: Corpus, bundle: Bundle) -> _Tally:
    """Through the runtime's own loop and the int8 file."""
    streams = streams_of(corpus, corpus.people[0])
    played = [play(stream, bundle, moving_too=False) for stream in streams]
    results = list(outcomes(played, *NETWORK_GESTURES, UNKNOWN))
    idle = [event for one in played if not one.stream.spans for event in one.gestures]
    found = Counter(result.span.label for result in results if result.hit)
    clenches = Corpus(corpus.labelled(Gesture.JAW_CLENCH))
    found[Gesture.JAW_CLENCH] = tally_clenches(clenches, bundle.manifest.clench).found
    return _Tally(
        commands=try_commands(corpus, bundle, paces=(False,)),
        found=found,
        false=sum(len(result.errors) for result in results)
        + sum(event.name != Gesture.JAW_CLENCH for event in idle),
    )
