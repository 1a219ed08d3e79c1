import os
import subprocess
import sys

import pytest

from edge.control.inputs import Buttons
from edge.diagnostics.wheels import check_gyro, check_motors
from edge.gestures import Gesture
from edge.settings.schema import Settings
from edge.sources.synthetic_headband import SyntheticHeadband
from firmware_bridge.drives.bridge import BridgeDrive
from firmware_bridge.drives.settings import DriveSettings
from tests.support.chair import write_settings
from tests.support.files import command
from tests.support.headband import Headband

pytestmark = pytest.mark.realtime


def verdicts(result):
    return {line[6:].split(":")[0]: line[:6].strip() for line in result.stdout.splitlines()}


def test_a_sound_chair_passes_and_no_motor_turns(tmp_path, board):
    headband = Headband(tmp_path)
    settings = write_settings(tmp_path, headband, "bridge", board.port)
    board.order("battery 24000")
    result = subprocess.run(
        [
            sys.executable,
            "-m",
            "tests.support.fake_pins",
            "doctor",
            "--config",
            settings,
            "--wait",
            "60",
        ],
        env=os.environ | headband.environment | {"PIN_LOG": "2"},
        input="",
        capture_output=True,
        text=True,
        check=False,
    )
    assert verdicts(result) == dict.fromkeys(
        ["model", "gestures", "pins", "drive", "headband", "journal"], "ok"
    )
    assert (result.returncode, "87%" in result.stdout) == (0, True)
    assert not any(any(pins[2:]) for pins in board.history)


def test_every_fault_is_listed_with_its_remedy(tmp_path):
    settings = write_settings(tmp_path, None, "sabertooth", tmp_path / "absent")
    settings.write_text('model = "absent.bundle"\n' + settings.read_text())
    (tmp_path / "journals").write_text("a file, where the folder should be")
    mock = os.environ | {"GPIOZERO_PIN_FACTORY": "mock"}
    result = command("edge-chair", "doctor", "--config", settings, env=mock)
    assert list(verdicts(result).values()) == ["FAULT"] * 5
    assert result.returncode == 1
    for remedy in ("Release the stop button", "drive.port", "edge-chair pair", "journal.folder"):
        assert remedy in result.stdout


class Carer:
    """Works the stop button as told, and answers from what the motor pins did."""

    def __init__(self, board, left_is_backward=False, lifted="yes"):
        self.board, self.left_is_backward, self.lifted = board, left_is_backward, lifted
        self.pressed, self.mark = False, 0

    def tell(self, text):
        self.pressed = text.startswith("Press")

    def read(self, now_s):
        return Buttons(stop_open=self.pressed or self.board.pins.right < -100)

    def ask(self, question, answers):
        seen, self.mark = self.board.history[self.mark :], len(self.board.history)
        if not question.startswith("How did"):
            return self.lifted
        duty = sum(pins.left if "left" in question else pins.right for pins in seen)
        duty *= -1 if "left" in question and self.left_is_backward else 1
        return "forward" if duty > 0 else "backward" if duty < 0 else "none"


def check(board, carer, **drive_settings):
    settings = Settings(drive=DriveSettings("bridge", str(board.port), 1.7, **drive_settings))
    drive = BridgeDrive(settings.drive)
    try:
        return list(check_motors(settings, carer, drive, carer))
    finally:
        drive.close()


def test_the_guided_check_finds_a_reversed_motor_and_passes_once_its_advice_is_taken(board):
    *_, last = check(board, Carer(board, left_is_backward=True))
    assert "drive.invert_left = true" in last.text
    assert not last.good
    findings = check(board, Carer(board, left_is_backward=True), invert_left=True)
    assert [(finding.part, finding.good) for finding in findings] == [
        (part, True) for part in ("stop button", "left wheel", "right wheel", "stop in motion")
    ]


def test_no_wheel_turns_unless_the_chair_is_lifted(board):
    assert [finding.good for finding in check(board, Carer(board, lifted="no"))] == [False]
    assert len(board.history) == 1


@pytest.mark.parametrize(("turn", "good"), [(Gesture.HEAD_LEFT, True), (Gesture.HEAD_RIGHT, False)])
def test_the_gyroscopes_sign_is_checked(turn, good):
    class Wearer(SyntheticHeadband):
        def tell(self, text):
            self.perform(turn, self._read_s + 0.2)

        def ask(self, question, answers):
            return "yes"

    finding = check_gyro(Settings(), wearer := Wearer(), wearer)
    assert (finding.good, "invert_gyro = true" in finding.text) == (good, not good)
