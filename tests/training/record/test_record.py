import stat
from collections import Counter

import pytest

from edge.api import replay_file
from edge.errors import InputError
from edge.gestures import MUSE_GESTURES, NETWORK_GESTURES, Gesture
from edge.recordings.takes import read_takes
from edge.signal.samples import MUSE
from edge.sources.synthetic_headband import SyntheticHeadband
from tests.support.files import ROOT, assert_refused, command
from tests.support.signals import gestures
from tests.support.sitting import Sitting
from training.data.loading import load_corpus
from training.record.judge import doubt_about
from training.record.plan import Plan
from training.record.store import Store

SHORT = Plan((Gesture.LOOK_LEFT, Gesture.JAW_CLENCH), repeats=2, every_s=5, talk_s=0)


@pytest.fixture
def sit(tmp_path, bundle):
    opened = []

    def begin(plan=SHORT, **options):
        opened.append(Sitting(tmp_path / "a.takes", plan, bundle, SyntheticHeadband(), **options))
        return opened[-1]

    yield begin
    for sitting in opened:
        sitting.store.close()


def labels(sitting):
    sitting.store.close()
    return Counter(trial.label for trial in load_corpus([sitting.store.path]).trials)


def test_every_gesture_is_cued_in_shuffled_rounds_and_then_talk(sit):
    sitting = sit(Plan(repeats=3, talk_s=30)).begin().to_review()
    rounds = [sitting.cues[at : at + 9] for at in (0, 9, 18)]
    assert all(sorted(one) == sorted([*MUSE_GESTURES, "inactivity"]) for one in rounds)
    assert len(set(map(tuple, rounds))) > 1
    assert labels(sitting) == dict.fromkeys([*MUSE_GESTURES, "inactivity"], 3) | {"no_command": 2}
    file = read_takes(sitting.store.path)
    assert file.takes[1].cue_s - file.takes[0].cue_s == 9
    assert stat.S_IMODE(file.path.stat().st_mode) == 0o600
    assert gestures(replay_file(file.path)) == [
        cue for cue in sitting.cues if cue in tuple(Gesture)
    ]


def test_no_cue_comes_before_the_fit_is_good(sit):
    sitting = sit()
    sitting.silent = True
    sitting.begin().wait(10)
    assert (sitting.cues, sitting.view.task.buttons) == ([], ())
    assert {contact.grade for contact in sitting.view.signal.contacts} == {"none"}
    sitting.silent = False
    assert [button.text for button in sitting.wait(4).view.task.buttons] == ["Begin"]


def test_a_missing_or_wrong_gesture_is_flagged_and_asked_for_again(sit):
    slips = {Gesture.LOOK_LEFT: [None, Gesture.LOOK_RIGHT], Gesture.JAW_CLENCH: [None]}
    sitting = sit(answer=lambda asked: slips[asked].pop() if slips.get(asked) else asked)
    doubts = [take.doubt for take in sitting.begin().to_review().view.task.takes]
    assert set(doubts[:3]) == {
        "it looked like look right",
        "too faint, or not made",
        "no clench was seen",
    }
    assert labels(sitting) == {"look_left": 2, "jaw_clench": 2, "inactivity": 2}


def test_a_gesture_that_never_comes_is_given_up(sit):
    sitting = sit(answer=lambda asked: None if asked == "jaw_clench" else asked).begin().to_review()
    assert sitting.cues.count("jaw_clench") == 5


def test_takes_can_be_relabelled_left_out_and_repeated(sit):
    sitting = sit().begin().to_review()
    first, second = (t.number for t in sitting.view.task.takes if t.asked == "look_left")
    sitting.press("relabel", "look_up", first).press("relabel", "sneeze", first)
    sitting.press("repeat", take=second).press("begin").to_review()
    assert labels(sitting) == {"look_up": 1, "look_left": 1, "jaw_clench": 2, "inactivity": 2}


def test_a_dropout_costs_only_the_take_that_it_hit(sit):
    sitting = sit().begin()
    sitting.until(lambda: len(sitting.cues) == 3).wait(1).silent = True
    assert sitting.wait(20).view.task.headline == "Fit the headband"
    assert len(sitting.cues) == 3
    sitting.silent = False
    assert [t.doubt for t in sitting.to_review().view.task.takes if t.doubt] == [
        "the signal dropped out"
    ]
    assert labels(sitting) == {"look_left": 2, "jaw_clench": 2, "inactivity": 2}


def test_a_sitting_that_was_cut_goes_on_where_it_was(sit):
    first = sit().begin()
    first.until(lambda: len(first.cues) == 5).wait(2).store.close()
    path = first.store.path
    path.write_bytes(path.read_bytes()[:-100])
    second = sit().begin().to_review()
    assert len(second.cues) == 2
    assert all(take.trace.values for take in second.view.task.takes)
    assert labels(second) == {"look_left": 2, "jaw_clench": 2, "inactivity": 2}


def test_a_file_is_never_shared_or_written_over(sit, tmp_path):
    path = sit().store.path
    with pytest.raises(InputError, match="being recorded already"):
        Store(path, "Ann", MUSE)
    with pytest.raises(InputError, match="is Ann's"):
        Store(path, "Bo", MUSE)
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(InputError, match="not from edge-train record"):
        Store(tmp_path / "notes", "Ann", MUSE)
    assert_refused(command("edge-train", "record", "--rider", "Ann"), "edge-chair pair")


def test_real_gestures_are_seldom_doubted_even_if_the_model_misses_them(gesture_corpus):
    real = gesture_corpus.labelled(*NETWORK_GESTURES, "jaw_clench")
    assert sum(bool(doubt_about(t.label, t.signal, [])) for t in real) < 0.03 * len(real)
    rests = [t for t in gesture_corpus.labelled("inactivity") if t.person.startswith("user")]
    for gesture in MUSE_GESTURES:
        assert sum(bool(doubt_about(gesture, t.signal, [])) for t in rests) > 0.85 * len(rests)


def test_a_recording_of_format_1_still_opens():
    corpus = load_corpus([ROOT / "tests" / "training" / "format_1.takes"])
    assert corpus.people == ["Synthetic"]
    assert [trial.label for trial in corpus.trials] == ["inactivity", "look_up"]
