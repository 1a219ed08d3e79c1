"""Each decoder, fitted and then scored as a stream on people or sittings that it has not seen.

python -m tests.benchmarks.decoder_streams DATA [CASE...]
"""

import dataclasses
import sys
from pathlib import Path

import numpy as np

from training.data.loading import load_corpora
from training.data.windows import cut_windows
from training.evaluation.evaluate import Evaluation, corpus_for, play_people
from training.evaluation.summary import describe, summarise
from training.methods.smartrolling.blinks import join, single_blinks
from training.methods.table import Method
from training.methods.windowed.bundling import Options, choose_corpus, fit_bundle


def by_sitting(data, method):
    """Each person's sessions 1 to 3, and then their 4 and 5."""
    (trials,) = load_corpora([data / "motor_imagery"])
    learn = trials.where(lambda t: t.session.endswith("T"))
    for person in trials.people:
        later = trials.where(lambda t, p=person: t.person == p and t.session.endswith("E"))
        yield method, learn, later, None if method is Method.AL_QAYSI else person


def by_batch(data):
    (trials,) = load_corpora([data / "emotiv"])
    for batch in ("batch1", "batch2"):
        own = trials.where(lambda t, b=batch: t.session == b)
        yield Method.GLAVAS, own, trials.where(lambda t, b=batch: t.session != b), None


def by_person(data):
    (trials,), (idle,) = (
        load_corpora([data / "gestures" / "muse2.npz"]),
        load_corpora([data / "idle"]),
    )
    for first, person in enumerate(trials.people):
        watchers = idle.people[first :: len(trials.people)]
        unseen = [t for t in trials.trials + idle.trials if t.person in (person, *watchers)]
        yield (
            Method.ANTONIOU,
            trials.without([person]),
            dataclasses.replace(trials, trials=unseen),
            None,
        )


def joined_triples(data):
    (muse,) = load_corpora([data / "gestures" / "muse2.npz"])
    muse = muse.where(lambda t: t.label in ("double_blink", "rest"))
    rng, made = np.random.default_rng(0), []
    for person in muse.people:
        own = muse.with_channels(["TP9", "TP10", "AF7", "AF8"]).where(
            lambda t, p=person: t.person == p
        )
        stock = single_blinks(cut_windows(own, 3, 3).signal, 256)
        for rest in own.where(lambda t: t.label == "rest").trials if len(stock) else ():
            triple = join(rest.signal.T, rng.choice(stock, 3), 256, rng).T
            made += [
                dataclasses.replace(rest, label=label, signal=signal[:, [0, 2, 3, 1]])
                for label, signal in (("rest", rest.signal), ("triple_blink", triple))
            ]
    return made


def by_session(data):
    """Every third session's clenches, everyone who is idle, and six people's joined blinks."""
    files = [data / "gestures" / "jaw_and_winks.npz", data / "formats" / "muselsl_blinks.csv"]
    (trials,), (idle,) = load_corpora(files), load_corpora([data / "idle"])
    blinker = {t.session for t in trials.trials if t.label == "blinks"}
    held = sorted({t.session for t in trials.trials} - blinker)[1::3]
    unseen = trials.where(lambda t: t.session in held)
    unseen.trials += idle.trials + joined_triples(data)
    learn = trials.where(lambda t: t.session not in held)
    learn.trials = [dataclasses.replace(t, person="one") for t in learn.trials]
    yield Method.SMARTROLLING, learn, unseen, None


CASES = {
    "imagery": lambda data: by_sitting(data, Method.IMAGERY),
    "al-qaysi": lambda data: by_sitting(data, Method.AL_QAYSI),
    "glavas": lambda data: by_sitting(data, Method.GLAVAS),
    "eyebrows": by_batch,
    "antoniou": by_person,
    "smartrolling": by_session,
}

if __name__ == "__main__":
    for case in sys.argv[2:] or CASES:
        totals = {}
        for method, learn, unseen, rider in CASES[case](Path(sys.argv[1])):
            bundle = fit_bundle(choose_corpus([learn], method), method, Options(rider=rider))
            corpus = corpus_for(bundle, [unseen])
            fold = play_people(corpus, corpus.people, bundle, lambda: None)
            summary = summarise(Evaluation([fold]))
            scores = summary.scores
            named = {name: getattr(scores, name) for name in scores.__struct_fields__}
            for name, figure in (named | summary.found_by_gesture).items():
                if figure:
                    print(case, unseen.people[-1], name, describe(name, figure), flush=True)
                    count, of = totals.get(name, (0, 0))
                    totals[name] = (count + figure.count, of + figure.of)
        for name, (count, of) in totals.items():
            print(f"ALL {case} {name}: {count:g} in {of:.4g}, or {count / of:.3f}", flush=True)
