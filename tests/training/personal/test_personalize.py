import dataclasses
import itertools
import stat

import numpy as np
import pytest

from edge.bundles.tuning import ClenchSettings
from edge.control.scheme import Mapping
from edge.gestures import MUSE_GESTURES, Gesture
from edge.recognition.interpreter import Network
from edge.recognition.loading import load_bundle
from edge.recordings.trials import Trial
from edge.settings.file import load_settings
from edge.signal.window import network_input
from tests.support.files import STRANGER, STRANGER_BUNDLE, assert_refused, command, write_npz
from tests.support.signals import as_trial, synthetic
from training.benchmark.driving import drive
from training.benchmark.personalising import split_by_take
from training.data.corpus import Corpus
from training.data.landmarks import plain_trace
from training.personal.clench import fit_clench, tally_clenches
from training.personal.personalize import _tally, personalize, split
from training.personal.remap import as_settings, remap


def test_the_recovered_network_answers_as_the_int8_file_does(bundle, gesture_corpus):
    from training.personal.weights import recover_network

    traces = np.stack([plain_trace(trial.signal)[:192] for trial in gesture_corpus.trials[::4]])
    inputs = network_input(np.roll(traces, 25, axis=1), bundle.manifest.signal)
    network = Network(bundle.model)
    by_int8 = np.array([network.probabilities(window) for window in inputs])
    assert len(set(by_int8.argmax(axis=1))) == 9
    assert np.abs(recover_network(bundle.model).predict_on_batch(inputs) - by_int8).mean() < 0.005


def test_a_rider_with_faint_gestures_gains_on_a_take_that_was_never_shown(gesture_corpus, tmp_path):
    """The faintness is synthetic: a real person's EEG at a quarter."""
    faint = [
        dataclasses.replace(trial, signal=trial.signal * np.float32([0.25] * 4 + [1, 1]))
        for trial in gesture_corpus.only([STRANGER]).trials
        if not trial.label.startswith(("head", "unknown"))
    ]
    learn, test = split_by_take(Corpus(faint), 1)
    labels = np.array([trial.label for trial in learn.trials])
    path = write_npz(tmp_path / "a.npz", [trial.signal for trial in learn.trials], label=labels)
    out = tmp_path / "own"
    result = command("edge-train", "personalize", path, "--model", STRANGER_BUNDLE, "--out", out)
    assert "did at least as well" in result.stdout, result.stderr
    assert "not recorded" in result.stdout
    assert "large_left = []" in result.stdout
    assert stat.S_IMODE(out.stat().st_mode) == 0o600
    before, after = (_tally(test, load_bundle(one)) for one in (STRANGER_BUNDLE, out))
    assert after.found.total() >= before.found.total() + 4


def test_a_tuned_network_that_does_worse_is_not_kept(gesture_corpus, bundle, monkeypatch):
    from training.evaluation.evaluate import with_thresholds
    from training.methods.cnn_lstm.recipe import SHIPPED_THRESHOLDS

    deaf = with_thresholds(bundle, dict.fromkeys(SHIPPED_THRESHOLDS, 1.0))
    monkeypatch.setattr("training.personal.tune.tune", lambda *_: deaf)
    kept, comparison = personalize(bundle, split_by_take(gesture_corpus.only([STRANGER]), 1)[0])
    assert (kept, comparison.kept) == (bundle, "base")
    assert comparison.gestures["look_up"].works


def test_what_is_held_back_is_never_learnt_from(gesture_corpus):
    own = gesture_corpus.only([STRANGER])
    learn, held = split(own)
    assert sorted(map(id, learn.trials + held.trials)) == sorted(map(id, own.trials))
    assert (len(learn.labelled("look_up")), len(held.labelled("look_up"))) == (8, 4)


def test_the_clench_threshold_follows_a_weak_jaw(gesture_corpus):
    """The weakness is synthetic: real clenches at 30%."""
    weak = [
        Trial(trial.signal * np.float32(0.3), trial.label, "", "")
        for trial in gesture_corpus.only(["not_stated"]).labelled("jaw_clench", "inactivity")
    ]
    learn, held = split(Corpus(weak))
    before, after = (
        tally_clenches(held, s) for s in (ClenchSettings(), fit_clench(learn, ClenchSettings()))
    )
    assert after.found > before.found
    assert after.false == 0


def test_every_remapping_is_valid_and_uses_only_what_works(tmp_path):
    assert remap(MUSE_GESTURES) == Mapping()
    for count in range(9):
        for working in itertools.combinations(MUSE_GESTURES, count):
            mapping = remap(working)
            assert (mapping is None) == (len(set(working) - {"jaw_clench"}) < 3)
            if mapping:
                (tmp_path / "s").write_text(as_settings(mapping))
                assert load_settings(tmp_path / "s").scheme.gestures == mapping
                used = {g for field in mapping.__struct_fields__ for g in getattr(mapping, field)}
                assert used <= set(working)
                assert mapping.forward
                assert (
                    mapping.small_left
                    + mapping.small_right
                    + mapping.large_left
                    + mapping.large_right
                )


def test_personalize_refuses_what_it_cannot_use(data, tmp_path):
    idle = write_npz(tmp_path / "idle.npz", [as_trial(synthetic(5))])
    assert_refused(command("edge-train", "personalize", "--rider", "Ann"), "no recording")
    assert_refused(command("edge-train", "personalize", idle), "too little is recorded")
    assert_refused(
        command("edge-train", "personalize", data / "gestures"), "Choose one with --rider"
    )


@pytest.mark.parametrize("name", ["turns", "route"])
def test_a_strangers_real_gestures_drive_in_closed_loop(gesture_corpus, name):
    from edge.practice.attempt import Name

    own, stops = gesture_corpus.only([STRANGER]), [Gesture.DOUBLE_BLINK, Gesture.LOOK_DOWN]
    score = drive(Name(name), own, load_bundle(STRANGER_BUNDLE), stops, seed=0)
    assert (score.completed, score.collisions) == (True, 0)
