import pytest

from edge.bundles.file import DEFAULT_BUNDLE
from tests.support.files import assert_refused, command, json_lines, write_csv_pair, write_npz
from tests.support.signals import GO_FORWARD, as_trial, synthetic

SAMPLES = synthetic(16, GO_FORWARD | {8: "jaw_clench", 12: "head_left"})
FIELDS = {
    "gesture": {"name", "confidence"},
    "state": {"state", "reason"},
    "beep": {"name"},
    "drive": {"left", "right"},
    "summary": {"usable_fraction"},
}


def replay(*arguments, **options):
    return command("edge-chair", "replay", *arguments, **options)


def names(events):
    return [event["name"] for event in events if event["event"] == "gesture"]


def test_json_events_follow_the_contract(tmp_path):
    write_csv_pair(tmp_path, SAMPLES)
    result = replay("./eeg.csv", "--gyro", "gyro.csv", "--json", cwd=tmp_path)
    events = json_lines(result)
    (notice,) = result.stderr.splitlines()
    assert "no accelerometer" in notice
    assert {event["event"] for event in events} == set(FIELDS)
    for event in events:
        assert set(event) == {"event", "t", "file"} | FIELDS[event["event"]]
        assert event["file"] == "./eeg.csv"
    assert names(events) == ["look_up", "double_blink", "jaw_clench", "head_left"]
    assert [event["t"] for event in events] == sorted(event["t"] for event in events)
    assert (events[-1]["event"], events[-1]["t"]) == ("summary", pytest.approx(16, abs=0.04))


def test_each_file_starts_afresh(tmp_path):
    path = write_npz(tmp_path / "a.npz", [as_trial(SAMPLES)])
    events = json_lines(replay(path, path, "--json"))
    assert events[: len(events) // 2] == events[len(events) // 2 :]


def test_readable_output_with_a_notice_about_the_gyroscope(tmp_path):
    eeg, _ = write_csv_pair(tmp_path, SAMPLES)
    result = replay(eeg.rename(tmp_path / "[bold]\x1b[2J.csv"))
    assert "still head" in result.stderr
    assert "[bold]\\x1b[2J.csv" in result.stdout
    assert "state    FORWARD (double blink)" in result.stdout
    assert "moves: 1" in result.stdout


def test_settings_reach_the_wheels(tmp_path):
    eeg, _ = write_csv_pair(tmp_path, SAMPLES)
    (tmp_path / "s.toml").write_text("[scheme.motion]\nspeed_mps = 0.2")
    events = json_lines(replay(eeg, "--config", tmp_path / "s.toml", "--json"))
    assert max(event.get("left", 0) for event in events) == 0.2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["absent.csv"], ["absent.csv", "no such file"]),
        (["eeg.csv", "empty"], ["empty: the file is empty"]),
        (["."], ["folder"]),
        (["gyro.csv"], ["gyro.csv", "no EEG"]),
        (["bad.toml"], ["bad.toml", "not a recording"]),
        (["eeg.csv", "--gyro", "absent"], ["absent", "no such file"]),
        (["eeg.csv", "eeg.csv", "--gyro", "gyro.csv"], ["one recording"]),
        (["eeg.csv", "--model", "cut.bundle"], ["cut.bundle", "corrupt"]),
        (["eeg.csv", "--model", "absent"], ["absent", "no such file"]),
        (["eeg.csv", "--config", "bad.toml"], ["bad.toml", "speed_mps"]),
        (["eeg.csv", "--stay-awak"], ["--stay-awake"]),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(tmp_path, arguments, words):
    write_csv_pair(tmp_path, SAMPLES)
    (tmp_path / "empty").touch()
    (tmp_path / "cut.bundle").write_bytes(DEFAULT_BUNDLE.read_bytes()[:5000])
    (tmp_path / "bad.toml").write_text("[scheme.motion]\nspeed_mps = 3")
    assert_refused(replay(*arguments, "--json", cwd=tmp_path), *words)
