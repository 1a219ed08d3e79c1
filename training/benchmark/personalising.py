"""The gain of personalising: adapt on one of a person's takes, and test on the others."""

import re
from collections.abc import Sequence

from msgspec import Struct

from edge.bundles.bundle import Bundle
from edge.recordings.trials import Trial
from training.data.corpus import Corpus
from training.data.labels import IDLE
from training.evaluation.evaluate import Models, Progress, play_person
from training.evaluation.play import Played, play
from training.evaluation.scores import Scores, score
from training.evaluation.streams import streams_of
from training.evaluation.summary import describe, score_rows
from training.parallel import in_parallel
from training.personal.personalize import personalize

_TAKES = (1, 2)


class Change(Struct, frozen=True):
    before: Scores
    after: Scores
    tuned_kept: int
    runs: int


class Gain(Struct, frozen=True):
    """`by_take` is keyed by the take that was adapted on."""

    everyone: Change
    by_take: dict[int, Change]
    by_person: dict[str, Change]

    def table(self) -> list[list[str]]:
        rows = [["", "Before", "After"], *score_rows(self.everyone.before, self.everyone.after)]
        parts = {f"adapted on take {take}": change for take, change in self.by_take.items()}
        for name, change in (parts | self.by_person).items():
            both = (describe("first_try", one.first_try) for one in (change.before, change.after))
            kept = f"tuned kept {change.tuned_kept} of {change.runs}"
            rows.append([f"First try: {name} ({kept})", *both])
        return rows


class _Run(Struct, frozen=True):
    person: str
    take: int
    before: list[Played]
    after: list[Played]
    tuned_kept: bool


def measure(corpus: Corpus, models: Models, _: int, done: Progress) -> Gain:
    jobs = [(corpus.only(g), g[0], bundle) for g, bundle in models.items()]
    runs = [run for both in in_parallel(_adapt_person, jobs, done) for run in both]
    return Gain(
        everyone=_change(runs),
        by_take={take: _change([run for run in runs if run.take == take]) for take in _TAKES},
        by_person={g[0]: _change([run for run in runs if run.person == g[0]]) for g in models},
    )


def split_by_take(own: Corpus, take: int) -> tuple[Corpus, Corpus]:
    """Sessions are named like s1_LL. Those like Unknown_3 go to take 1 if odd, and else to 2."""

    def take_of(trial: Trial) -> int:
        number = int((re.findall(r"\d+", trial.session) or ["0"])[0])
        return 2 - number % 2 if trial.session.startswith("Unknown") else number

    return (
        own.where(lambda t: take_of(t) == take),
        own.where(lambda t: take_of(t) != take),
    )


def _adapt_person(corpus: Corpus, person: str, base: Bundle) -> list[_Run]:
    idle = Corpus(corpus.labelled(IDLE))
    idle_streams = [stream for other in idle.people for stream in streams_of(idle, other)]
    idle_before = [play(stream, base) for stream in idle_streams]
    runs = []
    for take in _TAKES:
        learn, test = split_by_take(corpus.only([person]), take)
        bundle, comparison = personalize(base, learn)
        before = play_person(test, person, base) + idle_before
        after = play_person(test, person, bundle) + [play(one, bundle) for one in idle_streams]
        runs.append(_Run(person, take, before, after, comparison.kept == "tuned"))
    return runs


def _change(runs: Sequence[_Run]) -> Change:
    return Change(
        before=score([one for run in runs for one in run.before]),
        after=score([one for run in runs for one in run.after]),
        tuned_kept=sum(run.tuned_kept for run in runs),
        runs=len(runs),
    )
