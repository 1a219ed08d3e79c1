import os

import numpy as np
import pytest

from edge.errors import InputError
from edge.gestures import LABELS
from edge.recognition.loading import load_bundle
from tests.support.files import assert_refused, command, write_npz
from tests.support.signals import as_trial, gestures, play, synthetic
from training.data.loading import load_corpus
from training.errors import ExportError
from training.methods.cnn_lstm.export import check_export
from training.methods.cnn_lstm.recipe import SHIPPED_THRESHOLDS, with_thresholds


def test_fit_is_seeded_and_its_bundle_recognises_gestures(data, tmp_path):
    idle = sorted((data / "idle").glob("*.npz"))[:3]

    def fit(name, *paths, **options):
        out, brief = tmp_path / name, ["--rounds", 3, "--without", "user1"]
        result = command("edge-train", "fit", *paths, "--out", out, *brief, **options)
        assert result.returncode == 0, result.stderr
        assert "100%" in result.stderr
        return load_bundle(out)

    first = fit("a", data / "gestures", *idle)
    second = fit("b", *idle, data / "gestures", env=os.environ)
    assert first.manifest.model_sha256 == second.manifest.model_sha256
    assert "user1" not in first.manifest.provenance.people
    assert "user2" in first.manifest.provenance.people
    assert first.manifest.scores["export_check_int8_accuracy"] > 0.9
    # Three rounds teach the gesture, but not the confidence that the shipped thresholds ask for.
    lenient = with_thresholds(first, dict.fromkeys(SHIPPED_THRESHOLDS, 0.5))
    assert gestures(play(synthetic(7, {3: "head_left"}), lenient)) == ["head_left"]


def test_an_export_that_falls_short_of_the_float_model_is_refused(bundle):
    still = np.zeros((50, 192, 6), np.float32)
    looks = np.full(50, LABELS.index("look_up"))
    with pytest.raises(ExportError, match=r"0\.0% of the check windows right against 100\.0%"):
        check_export(bundle.model, still, looks, by_float=looks)


def test_fit_refuses_bad_input_before_training(tmp_path):
    idle = write_npz(tmp_path / "idle.npz", [as_trial(synthetic(5))])

    def fit(*arguments):
        return command("edge-train", "fit", "--out", "b", *arguments, cwd=tmp_path)

    assert_refused(fit("absent"), "no such file")
    assert_refused(fit(idle), "no trial labelled double_blink")
    assert_refused(fit(idle, "--without", "nobody"), "no person called nobody")
    assert_refused(fit(idle, "--out", "absent/b"), "does not exist")


@pytest.mark.parametrize(
    ("seconds", "label", "cause"),
    [(3, "sneeze", "'sneeze'"), (2, "look_up", "shorter"), (3, "head_left", "without GYRO_X")],
)
def test_an_unusable_trial_is_named(tmp_path, seconds, label, cause):
    path = write_npz(tmp_path / "a.npz", [synthetic(seconds).eeg.values], label=np.array([label]))
    with pytest.raises(InputError, match=f"trial 1 .*{cause}"):
        load_corpus([path])
