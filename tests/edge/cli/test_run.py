import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.support.chair import STOP_PIN, Chair, write_settings
from tests.support.files import assert_refused, command, write_csv_pair
from tests.support.headband import Headband
from tests.support.process import Talker, wait_for
from tests.support.sabertooth import Sabertooth
from tests.support.signals import GO_FORWARD, synthetic

pytestmark = pytest.mark.realtime


def test_an_unbound_chair_stays_up_and_off_and_says_why(tmp_path):
    headband, unit = Headband(tmp_path), Sabertooth(tmp_path)
    with Chair(write_settings(tmp_path, None, "sabertooth", unit.port), headband) as chair:
        chair.await_notice("edge-chair pair")
        chair.press_start()
        chair.order(f"level {STOP_PIN} 1")
        chair.await_notice("stop circuit is open")
        assert chair.finish() == 0
    assert chair.states == [("off", "power_on"), ("halted", "stop_button")]
    assert unit.motors(0) == (0, 0)
    assert unit.received.endswith(bytes.fromhex("80000000 80040004 800e0210"))
    assert headband.log() == []  # it did not take the first headband that it found
    unit.plug(False)


def test_a_missing_port_halts_until_it_is_plugged_in(tmp_path):
    unit = Sabertooth(tmp_path)
    unit.plug(False)
    settings = write_settings(tmp_path, None, "sabertooth", unit.port, source={"kind": "synthetic"})
    with Chair(settings, arguments=["--wheels-off-ground"]) as chair:
        chair.await_notice("port is missing")
        unit.plug(True)
        chair.await_state("off")
        assert chair.states[1:] == [("halted", "port_missing"), ("off", "fault_cleared")]
        chair.make_ready()
        wait_for(lambda: unit.motors(time.monotonic())[0] > 0.1, "the motors")
        assert chair.finish() == 0
    assert unit.motors(time.monotonic()) == (0, 0)
    unit.plug(False)


def test_a_recording_may_not_turn_real_motors_unless_the_wheels_are_off_the_ground(tmp_path):
    settings = write_settings(tmp_path, None, "gpio", source={"kind": "file", "path": "a.csv"})
    assert_refused(command("edge-chair", "run", "--config", settings), "--wheels-off-ground")


def test_a_pin_library_that_is_not_there_is_never_replaced_by_another(tmp_path):
    settings = write_settings(tmp_path, None, "gpio")
    result = command(
        "edge-chair",
        "run",
        "--config",
        settings,
        env=os.environ | {"GPIOZERO_PIN_FACTORY": "nonsense"},
    )
    assert_refused(result, "'nonsense'", "GPIOZERO_PIN_FACTORY")


def test_enter_starts_the_simulated_chair_and_a_file_ends_the_run(tmp_path):
    write_csv_pair(tmp_path, synthetic(9, {at + 1.5: name for at, name in GO_FORWARD.items()}))
    (tmp_path / "s.toml").write_text(
        '[source]\nkind = "file"\npath = "eeg.csv"\ngyro_path = "gyro.csv"'
    )
    lines = []
    program = [Path(sys.executable).parent / "edge-chair", "run", "--config", tmp_path / "s.toml"]
    with Talker(program, lines.append, stderr=subprocess.DEVNULL) as run:
        wait_for(lambda: lines)
        time.sleep(1.5)
        run.say("")
        assert run.process.wait(40) == 0
    story = "".join(lines)
    assert (
        story.index("READY")
        < story.index("FORWARD")
        < story.index("standing")
        < story.index("end ")
    )
    assert list((tmp_path / "state" / "glancedrive" / "journals").iterdir())
