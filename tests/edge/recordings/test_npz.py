import numpy as np
import pytest

from edge.errors import InputError
from edge.recordings.npz import load_trials
from edge.recordings.reader import open_recording
from edge.signal.samples import NO_EEG, NO_GYRO
from tests.support.files import write_npz
from tests.support.signals import as_trial, synthetic

TRIAL = as_trial(synthetic(70, {63: "head_left"}))  # more than one block


def arrays(tmp_path):
    with np.load(write_npz(tmp_path / "plain.npz", [TRIAL])) as archive:
        return dict(archive)


LAYOUTS = {
    "plain": lambda a: {},
    "fortran order": lambda a: {"signal": np.asfortranarray(a["signal"])},
    "big-endian floats": lambda a: {"signal": a["signal"].astype(">f4")},
    "names as lower-case bytes": lambda a: {"channels": np.char.lower(a["channels"]).astype("S")},
    "channel order": lambda a: {
        "signal": a["signal"][:, ::-1],
        "scale": a["scale"][::-1],
        "channels": a["channels"][::-1],
    },
    "cut into trials": lambda a: {"signal": np.concatenate(np.split(a["signal"], 7, axis=2))},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_way_of_storing_the_signal_plays_the_same(tmp_path, layout):
    path = write_npz(tmp_path / "a.npz", [TRIAL], **LAYOUTS[layout](arrays(tmp_path)))
    recording = open_recording(path)
    eeg, gyro = sum(recording.eeg(), NO_EEG), sum(recording.gyro(), NO_GYRO)
    assert recording.duration_s == 70
    np.testing.assert_array_equal(eeg.values, TRIAL[:, :4])
    np.testing.assert_allclose(gyro.t_s, np.arange(70 * 52) / 52)
    np.testing.assert_allclose(gyro.values[::13, ::2], TRIAL[::64, 4:], atol=0.006)


@pytest.mark.parametrize("trial", [TRIAL[:, :4], TRIAL * [1, 1, 1, 1, 0, 0]])
def test_without_a_gyroscope_the_head_is_still_and_a_notice_says_so(tmp_path, trial):
    recording = open_recording(write_npz(tmp_path / "a.npz", [trial]))
    assert recording.gyro is None
    assert "still head" in recording.notices[0]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"signal": None}, "no 'signal'"),
        ({"signal": np.zeros((6, 99), np.int16)}, "shaped"),
        ({"signal": np.zeros((1, 6, 0), np.int16)}, "empty"),
        ({"scale": np.ones(5)}, "each channel"),
        ({"scale": np.full(6, np.nan)}, "finite"),
        ({"rate_hz": np.array(128)}, "128 Hz"),
        ({"channels": np.array(["C3", "AF7", "AF8", "C4", "a", "b"])}, "TP9, TP10"),
        ({"channels": np.array([{}] * 6)}, "pickled"),
    ],
)
@pytest.mark.parametrize("reader", [open_recording, load_trials])
def test_a_wrong_file_is_refused_with_its_cause(tmp_path, reader, changes, cause):
    with pytest.raises(InputError, match=cause):
        reader(write_npz(tmp_path / "a.npz", [TRIAL[:999]], **changes))


@pytest.mark.parametrize("damage", [lambda b: b[:9000], lambda b: b[:9000] + b"!!" + b[9002:]])
def test_damage_is_found_before_anything_is_played(tmp_path, damage):
    path = write_npz(tmp_path / "a.npz", [TRIAL])
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match="damaged"):
        open_recording(path)
