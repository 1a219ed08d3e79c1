"""A stop that cannot work, or an unsafe pin, is named by every command that meets it."""

import os

import msgspec
import pytest

from edge.api import NoticeEvent, replay_file
from edge.bundles.bundle import Bundle
from edge.bundles.file import save_bundle
from edge.bundles.tuning import ClenchSettings
from edge.runtime.hardware import chosen_bundle
from edge.runtime.readiness import check_readiness
from edge.settings.file import chair_settings_path, load_settings
from tests.support.chair import BRAKE_PIN, ENABLE_PIN, Chair, write_settings
from tests.support.files import STRANGER_BUNDLE, command, json_lines, write_csv_pair
from tests.support.signals import GO_FORWARD, states, synthetic

SWITCH = "[panel]\nhas_switch = true\n"
NO_GYRO = "[source]\nuse_gyro = false\n"


def stops(*names):
    return f"[scheme.gestures]\nstop = {list(names)}\n"


# Settings, what the notice must name, and whether real motors must stay off.
CASES = [
    (NO_GYRO + stops("head_left"), "head_left cannot stop", True),
    (SWITCH + stops("switch_tap"), "switch_tap cannot stop", True),
    (stops("triple_blink"), "triple_blink cannot stop", True),
    (NO_GYRO + stops("head_left", "look_down"), "head_left cannot stop", False),
    ('model = "blind.bundle"\n' + stops("look_down"), "look_down cannot stop", True),
    ('model = "blind.bundle"', "look_down cannot stop", False),
    ('model = "dim.bundle"', "look_down counts only while the wheels turn", False),
    ('model = "deaf.bundle"', "jaw_clench cannot stop", False),
    ('model = "deaf.bundle"\n' + stops("jaw_clench"), "jaw_clench cannot stop", True),
    ('[drive]\nkind = "gpio"\nenable_pin = 14', "GPIO 14", True),
    ('[drive]\nkind = "gpio"\nbrake_pin = 15', "GPIO 15", True),
    (NO_GYRO + '[scheme.gestures]\nwake = ["head_left", "look_up", "look_up"]', "wake", False),
]


@pytest.fixture
def folder(tmp_path, bundle):
    replace, manifest = msgspec.structs.replace, bundle.manifest
    eye_stops = manifest.spotter.thresholds | {"look_down": 1.0, "double_blink": 1.0}
    dim = replace(manifest.spotter, thresholds=eye_stops)
    for name, change in {
        "dim": {"spotter": dim},
        "blind": {"spotter": replace(dim, stop_threshold=1.0)},
        "deaf": {"clench": ClenchSettings(threshold_uv=100)},
    }.items():
        save_bundle(Bundle(replace(manifest, **change), bundle.model), tmp_path / f"{name}.bundle")
    return tmp_path


def test_the_defaults_are_in_order(bundle):
    readiness = check_readiness(load_settings(None), bundle)
    assert not [one for one in readiness.shortfalls if one.is_fault]


@pytest.mark.parametrize(("text", "words", "blocks"), CASES)
def test_replay_names_the_cause_and_still_plays(folder, text, words, blocks):
    (folder / "s.toml").write_text(text)
    eeg, gyro = write_csv_pair(folder, synthetic(4))
    events = list(replay_file(eeg, gyro=gyro, config=folder / "s.toml"))
    assert any(words in event.text for event in events if isinstance(event, NoticeEvent))
    assert states(events)[-1].state == "ready"
    settings = load_settings(folder / "s.toml")
    assert check_readiness(settings, chosen_bundle(settings)).blocks == blocks


def test_replay_names_it_on_standard_error_too(tmp_path):
    (tmp_path / "s.toml").write_text(stops("triple_blink"))
    eeg, _ = write_csv_pair(tmp_path, synthetic(8, GO_FORWARD))
    result = command("edge-chair", "replay", eeg, "--config", tmp_path / "s.toml", "--json")
    assert "triple_blink" in result.stderr
    assert "forward" in [event.get("state") for event in json_lines(result)]


def test_doctor_and_install_name_it():
    chair_settings_path().parent.mkdir(parents=True)
    chair_settings_path().write_text('[source]\nkind = "synthetic"\n' + stops("triple_blink"))
    mock = os.environ | {"GPIOZERO_PIN_FACTORY": "mock"}
    doctor = command("edge-chair", "doctor", env=mock)
    assert (doctor.returncode, "triple_blink cannot stop" in doctor.stdout) == (1, True)
    assert "triple_blink cannot stop" in command("edge-chair", "install", STRANGER_BUNDLE).stderr


@pytest.mark.realtime
@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"scheme": {"gestures": {"stop": ["triple_blink"]}}}, "Use double_blink"),
        ({"drive": {"left_pwm_pin": 14}}, "GPIO 14"),
    ],
)
def test_real_motors_stay_off_and_start_says_what_to_change(tmp_path, tables, words):
    settings = write_settings(tmp_path, None, "gpio", source={"kind": "synthetic"}, **tables)
    with Chair(settings, arguments=["--wheels-off-ground"]) as chair:
        chair.await_notice(words)
        chair.press_start()
        chair.await_notice("the chair stays off")
        assert chair.finish() == 0
    assert chair.states == [("off", "power_on"), ("halted", "shutdown")]
    assert not {pin for _, pin, level in chair.pin_changes if level} & {ENABLE_PIN, BRAKE_PIN}
