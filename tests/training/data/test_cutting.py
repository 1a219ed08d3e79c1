import numpy as np
import pytest

from edge.errors import InputError
from edge.signal.samples import Chunk, Samples
from tests.support.files import assert_refused, command, csv_text, json_lines
from tests.support.formats import write_marked
from tests.support.signals import synthetic
from training.data.loading import load_corpus

CUES = [(5.0, "look_left"), (14.0, "Head Right"), (23.0, "7"), (32.0, "look_up")]
SAMPLES = synthetic(38, {6.5: "look_left", 14.4: "head_right", 24: "jaw_clench", 33: "look_up"})


@pytest.mark.parametrize("kind", ["mindmonitor", "xdf", "edf"])
def test_markers_are_labels_that_evaluate_scores(tmp_path, kind):
    path = write_marked(tmp_path, kind, SAMPLES, CUES)
    arguments = [path, "--marker", "7=jaw_clench", "--json"]
    (summary,) = json_lines(command("edge-train", "evaluate", *arguments, cwd=tmp_path))
    scores = summary["scores"]
    assert (scores["found"]["count"], scores["found"]["of"]) == (3, 3)
    assert (scores["clenches_found"]["count"], scores["wrong"]["count"]) == (1, 0)


def test_a_trial_is_centred_on_its_gesture_and_the_wait_before_a_cue_is_rest(tmp_path):
    notes = []
    corpus = load_corpus([write_marked(tmp_path, "xdf", SAMPLES, CUES)], notes.append)
    assert corpus.people == ["ann"]
    assert "ignored the markers '7'" in notes[0]
    (look,) = corpus.labelled("look_left")
    swing = look.signal[:, 1] - look.signal[:, 2]
    assert (swing.argmax() + swing.argmin()) / 2 / 256 == pytest.approx(1.5, abs=0.15)
    assert [np.ptp(rest.signal) < 120 for rest in corpus.labelled("inactivity")] == [True] * 3


def test_markers_that_mean_nothing_are_not_guessed_at(tmp_path):
    path = write_marked(tmp_path, "xdf", SAMPLES, [(5, "1"), (14, "2")])
    with pytest.raises(InputError, match=r"markers '1', '2' are no labels.*--marker"):
        load_corpus([path])
    (idle,) = load_corpus([path], codes={"*": "ignore"}).trials
    assert (idle.label, len(idle.signal)) == ("no_command", 38 * 256)
    assert_refused(
        command("edge-train", "fit", path, "--out", tmp_path / "b", "--marker", "1=sneeze"),
        "sneeze",
    )


def test_a_trial_that_a_gap_cuts_is_left_out_with_a_notice(tmp_path):
    kept = np.abs(SAMPLES.eeg.t_s - 7) > 0.5
    broken = Samples(Chunk(SAMPLES.eeg.t_s[kept], SAMPLES.eeg.values[kept]), SAMPLES.gyro)
    notes = []
    corpus = load_corpus([write_marked(tmp_path, "xdf", broken, CUES[:2])], notes.append)
    assert not corpus.labelled("look_left")
    assert corpus.labelled("head_right")
    assert "left out 1 trials" in notes[0]


def test_a_folder_pairs_muselsl_files_and_skips_what_is_no_recording(tmp_path):
    (tmp_path / "EEG_recording_1.csv").write_text(csv_text(SAMPLES.eeg))
    (tmp_path / "GYRO_recording_1.csv").write_text(csv_text(SAMPLES.gyro, gyro=True))
    (tmp_path / "notes.csv").write_text("who,when\nann,monday\n")
    notes = []
    (trial,) = load_corpus([tmp_path], notes.append).trials
    assert trial.signal.shape == (38 * 256, 6)
    assert any("skipped" in note and "notes.csv" in note for note in notes)
