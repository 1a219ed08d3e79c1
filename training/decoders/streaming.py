"""Scoring a decoder's bundle on streams, through the runtime's own loop."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from msgspec import Struct

from edge.control.machine import MOVING
from edge.control.presets import PRESETS
from edge.decoders.model import DecoderBundle
from edge.errors import InputError
from edge.events import GestureEvent, StateEvent
from edge.recordings.npz import Trial, recording_of
from edge.replay import replay
from edge.signal.samples import Floats
from training.decoders.methods import Method, module_of
from training.decoders.sets import REST, TrialSet
from training.evaluation.intervals import Estimate, hourly, share
from training.parallel import in_parallel

_SETTLE_S = 1.5  # of rest, beyond the window: for the last report to be let go of
_LEAST_ALONE_S = 20  # a shorter recording would be mostly spent filling the first window


class StreamScores(Struct, frozen=True):
    """A figure is None where the recordings hold nothing to measure it on."""

    found: Estimate | None
    wrong: Estimate | None
    false_gestures_per_hour: Estimate | None
    false_starts_per_hour: Estimate | None


class StreamSummary(Struct, frozen=True):
    scores: StreamScores
    seen_in_training: list[str]
    people: dict[str, StreamScores]
    found_by_gesture: dict[str, Estimate | None]


@dataclass(frozen=True)
class _Heard:
    """Of one person."""

    answers: list[tuple[str, set[str]]]  # what was done, and all that was reported for it
    idle_hours: float
    false: int
    starts: int


def trials_for(bundle: DecoderBundle, sets: Sequence[TrialSet]) -> TrialSet:
    """With the bundle's channels, and labelled as its method's training would."""
    montage, labels = bundle.manifest.montage, module_of(Method(bundle.manifest.method)).LABELS
    suited = [
        one.with_channels(montage.channels).relabelled({REST: REST} | labels)
        for one in sets
        if one.montage.rate_hz == montage.rate_hz
        and set(montage.channels) <= set(one.montage.channels)
    ]
    if not suited:
        raise InputError(
            f"no recording has the model's channels, {', '.join(montage.channels)}, at "
            f"{montage.rate_hz} Hz. Give ones from the headset that it was made for."
        )
    if not (trials := [trial for one in suited for trial in one.trials]):
        raise InputError(
            f"the recordings hold no trial of {', '.join(sorted(bundle.gestures))} or rest to "
            "score. Add some."
        )
    return TrialSet(montage, trials)


def evaluate(bundle: DecoderBundle, trials: TrialSet, done: Callable[[], None]) -> StreamSummary:
    people = trials.people
    jobs = [(bundle, [t for t in trials.trials if t.person == person]) for person in people]
    heard = in_parallel(_hear, jobs, done)
    answers = [answer for one in heard for answer in one.answers]
    return StreamSummary(
        scores=_scores(heard),
        seen_in_training=[p for p in people if p in bundle.manifest.provenance.people],
        people={person: _scores([one]) for person, one in zip(people, heard, strict=True)},
        found_by_gesture={
            str(gesture): _found([answer for answer in answers if answer[0] == gesture])
            for gesture in sorted(bundle.gestures)
        },
    )


def _found(answers: Sequence[tuple[str, set[str]]]) -> Estimate | None:
    return share(sum(made in reported for made, reported in answers), len(answers))


def _scores(heard: Sequence[_Heard]) -> StreamScores:
    answers = [answer for one in heard for answer in one.answers]
    hours = sum(one.idle_hours for one in heard)
    return StreamScores(
        found=_found(answers),
        wrong=share(sum(bool(reported - {made}) for made, reported in answers), len(answers)),
        false_gestures_per_hour=hourly(sum(one.false for one in heard), hours),
        false_starts_per_hour=hourly(sum(one.starts for one in heard), hours),
    )


def _hear(bundle: DecoderBundle, trials: list[Trial]) -> _Heard:
    rate_hz, gestures = bundle.manifest.montage.rate_hz, bundle.gestures
    commands = [trial for trial in trials if trial.label in gestures]
    rests = [trial.signal for trial in trials if trial.label == REST]
    idle = [trial.signal for trial in trials if trial.label not in gestures]
    streams = [signal for signal in idle if len(signal) >= _LEAST_ALONE_S * rate_hz]
    if short := [signal for signal in idle if len(signal) < _LEAST_ALONE_S * rate_hz]:
        streams.append(_joined(short))
    played = [_play(bundle, signal) for signal in streams]
    return _Heard(
        answers=_answers(bundle, commands, rests) if commands else [],
        idle_hours=sum(map(len, streams)) / rate_hz / 3600,
        false=sum(len(reports) for reports, _ in played),
        starts=sum(starts for _, starts in played),
    )


def _answers(
    bundle: DecoderBundle, commands: list[Trial], rests: list[Floats]
) -> list[tuple[str, set[str]]]:
    """A report answers the last trial that began.

    With no rest to put between trials, it answers the one that fills most of its window.
    """
    rate_hz = bundle.manifest.montage.rate_hz
    window_s = max(head.window_s for head in bundle.manifest.heads)
    commands = [commands[at] for at in np.random.default_rng(0).permutation(len(commands))]
    pauses = _pauses(rests, round((window_s + _SETTLE_S) * rate_hz))
    pieces, starts_s = [*next(pauses)], []
    rows = sum(map(len, pieces))
    for trial in commands:
        starts_s.append(rows / rate_hz + (0 if rests else window_s / 2))
        added = [trial.signal, *next(pauses)]
        pieces, rows = pieces + added, rows + sum(map(len, added))
    reported: list[set[str]] = [set() for _ in commands]
    for event in _play(bundle, _joined(pieces))[0]:
        reported[max(int(np.searchsorted(starts_s, event.t)) - 1, 0)].add(event.name)
    return [(trial.label, names) for trial, names in zip(commands, reported, strict=True)]


def _pauses(rests: list[Floats], rows: int) -> Iterator[list[Floats]]:
    """For ever: pieces of rest, each in its turn, that add up to at least so many rows."""
    deck = itertools.cycle(
        piece for rest in rests for piece in np.array_split(rest, max(len(rest) // rows, 1))
    )
    while True:
        pause: list[Floats] = []
        while rests and sum(map(len, pause)) < rows:
            pause.append(next(deck))
        yield pause


def _joined(pieces: list[Floats]) -> Floats:
    """They come from different minutes, so each is brought to the first one's level."""
    levels = [np.median(np.nan_to_num(piece), axis=0) for piece in pieces]
    return np.concatenate([p + (levels[0] - own) for p, own in zip(pieces, levels, strict=True)])


def _play(bundle: DecoderBundle, signal: Floats) -> tuple[list[GestureEvent], int]:
    """The reports of the gestures that it was taught, and how often the chair started."""
    manifest, gestures = bundle.manifest, bundle.gestures
    recording = recording_of(signal, manifest.montage)
    events = list(replay(recording, bundle, PRESETS[manifest.scheme], stay_awake=True))
    return (
        [event for event in events if isinstance(event, GestureEvent) and event.name in gestures],
        sum(isinstance(event, StateEvent) and event.state in MOVING for event in events),
    )
