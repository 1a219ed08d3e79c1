"""Scoring played streams against their labels."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from msgspec import Struct, structs

from edge.control.scheme import Timing
from edge.events import GestureEvent
from edge.gestures import NETWORK_GESTURES, UNKNOWN, Gesture
from training.evaluation.commands import CHOICES, Command
from training.evaluation.intervals import Estimate, hourly, quantile, share, time_share
from training.evaluation.play import STOPS, Played
from training.evaluation.streams import Span, Stream

NOTHING = "nothing"
_LATE_S = 1.0  # a report later than this after a trial's end is no longer an answer to it
_SOONEST_S = 0.55  # neither the network nor the counter can confirm sooner after a choice


@dataclass(frozen=True)
class Outcome:
    """A trial, and all that was reported from its start until the next trial's."""

    stream: Stream
    span: Span
    reports: list[GestureEvent]

    @property
    def hit(self) -> GestureEvent | None:
        span = self.span
        # A clench that is reported before it began is a false one.
        from_s = span.mark_s if span.label == Gesture.JAW_CLENCH else span.start_s
        right = (e for e in self.reports if e.name == span.label)
        return next((e for e in right if from_s <= e.t <= span.end_s + _LATE_S), None)

    @property
    def errors(self) -> list[GestureEvent]:
        """The network's other reports: another gesture, or the right one again or too late."""
        if self.span.is_held:
            return [e for e in self.reports if e.name != self.span.label]
        hit = self.hit
        return [e for e in self.reports if e is not hit and e.name != Gesture.JAW_CLENCH]


class Scores(Struct, frozen=True):
    """A figure is None where the recordings hold nothing to measure it on."""

    first_try: Estimate | None = None
    first_try_quick: Estimate | None = None
    quick_confirmations: Estimate | None = None
    wrong_moves: Estimate | None = None
    median_time_to_move_s: Estimate | None = None
    estimated_false_starts_per_100_h: Estimate | None = None
    found: Estimate | None = None
    wrong: Estimate | None = None
    on_unknown: Estimate | None = None
    median_delay_s: Estimate | None = None
    false_gestures_per_hour: Estimate | None = None
    false_directions_per_hour: Estimate | None = None
    false_double_blinks_per_hour: Estimate | None = None
    false_starts_per_hour: Estimate | None = None
    usable_idle_fraction: Estimate | None = None
    stops_found_moving: Estimate | None = None
    needless_stops_per_hour: Estimate | None = None
    clenches_found: Estimate | None = None
    clench_delay_p95_s: Estimate | None = None
    false_clenches_per_hour: Estimate | None = None
    clench_on_other_trials: Estimate | None = None


def outcomes(played: Sequence[Played], *labels: str) -> Iterator[Outcome]:
    for one in played:
        spans = one.stream.spans
        edges_s = [0.0, *(span.start_s for span in spans[1:]), math.inf]
        for span, from_s, to_s in zip(spans, edges_s, edges_s[1:], strict=False):
            if span.label in labels:
                yield Outcome(one.stream, span, [e for e in one.gestures if from_s <= e.t < to_s])


def at_threshold(played: Sequence[Played], threshold: float) -> list[Played]:
    """The network's reports with one threshold for all gestures. No clenches, no starts."""
    return [replace(one, gestures=one.swept[threshold], starts=0) for one in played]


def delays_s(results: Sequence[Outcome]) -> list[float]:
    return [hit.t - outcome.span.mark_s for outcome in results if (hit := outcome.hit)]


def score(played: Sequence[Played]) -> Scores:
    known = played[0].known if played else ()
    gestures = list(outcomes(played, *known))
    idle = [one for one in played if not one.stream.spans]
    hours = [one.stream.hours for one in idle]
    false = Counter(event.name for one in idle for event in one.gestures)
    of_any_method = Scores(
        found=share(len(delays_s(gestures)), len(gestures)),
        wrong=share(sum(bool(outcome.errors) for outcome in gestures), len(gestures)),
        false_gestures_per_hour=hourly(sum(false[name] for name in known), sum(hours)),
        false_starts_per_hour=hourly(sum(one.starts for one in idle), sum(hours)),
        usable_idle_fraction=time_share([one.usable_fraction for one in idle], hours),
    )
    if not any(one.swept for one in played):
        return of_any_method
    unknowns, clenches = list(outcomes(played, UNKNOWN)), list(outcomes(played, Gesture.JAW_CLENCH))
    blinks, false_clenches = false[Gesture.DOUBLE_BLINK], false[Gesture.JAW_CLENCH]
    others = gestures + unknowns
    stops = list(outcomes([replace(one, gestures=one.if_moving) for one in played], *STOPS))
    needless = sum(
        event.name in (*STOPS, Gesture.JAW_CLENCH) for one in idle for event in one.if_moving
    )
    tried = [command for one in played for command in one.tried]
    plain, quick = ([c for c in tried if c.is_quick == pace] for pace in (False, True))
    return structs.replace(
        of_any_method,
        first_try=started(plain),
        first_try_quick=started(quick),
        quick_confirmations=started([command for command in quick if command.was_chosen]),
        wrong_moves=share(sum(command.is_wrong for command in tried), len(tried)),
        median_time_to_move_s=quantile([c.took_s for c in plain if c.took_s], 0.5),
        estimated_false_starts_per_100_h=time_share(list(map(_chance_starts, idle)), hours),
        on_unknown=share(sum(bool(outcome.errors) for outcome in unknowns), len(unknowns)),
        median_delay_s=quantile(delays_s(gestures), 0.5),
        false_directions_per_hour=hourly(false.total() - blinks - false_clenches, sum(hours)),
        false_double_blinks_per_hour=hourly(blinks, sum(hours)),
        stops_found_moving=share(len(delays_s(stops)), len(stops)),
        needless_stops_per_hour=hourly(needless, sum(hours)),
        clenches_found=share(len(delays_s(clenches)), len(clenches)),
        clench_delay_p95_s=quantile(delays_s(clenches), 0.95),
        false_clenches_per_hour=hourly(false_clenches, sum(hours)),
        clench_on_other_trials=share(
            sum(any(e.name == Gesture.JAW_CLENCH for e in o.reports) for o in others), len(others)
        ),
    )


def started(commands: Sequence[Command]) -> Estimate | None:
    return share(sum(command.took_s is not None for command in commands), len(commands))


def _chance_starts(idle: Played) -> float:
    """In 100 hours: its false choices, times the share of it that a false confirmation follows."""
    within_s, hours = Timing().confirm_within_s - _SOONEST_S, idle.stream.hours
    times_s = [event.t for event in idle.gestures if event.name == Gesture.DOUBLE_BLINK]
    gaps_s = (later - earlier for earlier, later in itertools.pairwise([-math.inf, *times_s]))
    followed = min(sum(min(gap_s, within_s) for gap_s in gaps_s) / (3600 * hours), 1)
    return 100 * sum(event.name in CHOICES for event in idle.gestures) * followed / hours


def confusion(played: Sequence[Played]) -> dict[str, dict[str, int]]:
    """What was done, against every report of the network's."""
    table = {
        str(label): dict.fromkeys([*map(str, NETWORK_GESTURES), NOTHING], 0)
        for label in (*NETWORK_GESTURES, UNKNOWN)
    }
    for outcome in outcomes(played, *table):
        names = [e.name for e in outcome.reports if e.name != Gesture.JAW_CLENCH]
        for name in names or [NOTHING]:
            table[outcome.span.label][name] += 1
    return table
