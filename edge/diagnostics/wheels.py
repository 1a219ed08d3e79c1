"""The guided check, with the wheels off the ground: the stop button, each wheel, the gyroscope."""

import time
from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np

from edge.control.limits import ramp
from edge.control.scheme import Motion
from edge.diagnostics.doctor import Finding, await_drive, ticks
from edge.panel.interface import Panel
from edge.runtime.advice import advice_for
from edge.settings.schema import Settings
from edge.signal.samples import GYRO_RATE_HZ, NO_GYRO
from edge.sources.interface import Source
from firmware_bridge.drives.gate import Gate
from firmware_bridge.drives.interface import STOPPED, Drive, Mode, WheelSpeeds

_SPEED_MPS = 0.25
_SPIN_S = 2.0
_PATIENCE_S = 20.0
_HEAD_TURN_DEG = 25


class Carer(Protocol):
    def tell(self, text: str) -> None: ...

    def ask(self, question: str, answers: Sequence[str]) -> str: ...


def check_motors(settings: Settings, panel: Panel, drive: Drive, carer: Carer) -> Iterator[Finding]:
    """Stops at the first failure: no wheel turns until the stop button has been seen to work."""
    question = "Is the chair empty, with both drive wheels clear of the ground?"
    if carer.ask(question, ("yes", "no")) != "yes":
        yield Finding("wheels", False, "not checked. Lift the chair onto blocks first.")
        return
    for finding in _motor_findings(settings, panel, drive, carer):
        yield finding
        if not finding.good:
            return


def _motor_findings(
    settings: Settings, panel: Panel, drive: Drive, carer: Carer
) -> Iterator[Finding]:
    for text, wanted_open in (("Press the stop button.", True), ("Release it.", False)):
        carer.tell(text)
        if not any(panel.read(now_s).stop_open == wanted_open for now_s in ticks(_PATIENCE_S)):
            yield Finding("stop button", False, "no change was seen. Check its wire to the Pi.")
    yield Finding("stop button", True, "the Pi sees it open and close")

    motion = settings.scheme.motion
    for side, speeds in (
        ("left", WheelSpeeds(_SPEED_MPS, 0)),
        ("right", WheelSpeeds(0, _SPEED_MPS)),
    ):
        carer.ask(f"The {side} wheel will turn for {_SPIN_S:g} s. Hands clear?", ("yes",))
        if fault := _spin(panel, drive, motion, speeds, _SPIN_S):
            yield Finding(f"{side} wheel", False, advice_for(fault) or fault)
        answer = carer.ask(
            f"How did the {side} wheel turn?", ("forward", "backward", "other", "none")
        )
        flipped = str(not getattr(settings.drive, f"invert_{side}")).lower()
        remedies = {
            "forward": "turns forward",
            "backward": f"turns backward. Set drive.invert_{side} = {flipped}, and check again.",
            "other": "the other wheel turned. Swap the two motors' connections.",
            "none": "did not turn. Check motor power, the enable line, the brakes and the wiring.",
        }
        yield Finding(f"{side} wheel", answer == "forward", remedies[answer])

    carer.ask("Both wheels will turn backward until you press the stop button. Ready?", ("yes",))
    fault = _spin(panel, drive, motion, WheelSpeeds(-_SPEED_MPS, -_SPEED_MPS), _PATIENCE_S)
    if fault not in ("stop_button", "bridge_stop_circuit"):
        yield Finding("stop in motion", False, advice_for(fault) or "no press was seen")
    stopped = carer.ask("Did both stop at once, with the brakes on?", ("yes", "no")) == "yes"
    text = "the wheels stop" if stopped else "do not ride this chair. Check the brakes' wiring."
    yield Finding("stop in motion", stopped, text)


def _spin(
    panel: Panel, drive: Drive, motion: Motion, wanted: WheelSpeeds, seconds: float
) -> str | None:
    """Through the gate, with the stop circuit read on every tick. Returns what cut it short."""
    await_drive(drive)
    gate, speeds, last_s = Gate(drive, time.monotonic), STOPPED, time.monotonic()
    try:
        for now_s in ticks(seconds):
            status = gate.status(now_s)
            if fault := ("stop_button" if panel.read(now_s).stop_open else status.fault):
                return fault
            speeds = ramp(speeds, STOPPED if status.braked else wanted, now_s - last_s, motion)
            gate.command(now_s, speeds, Mode.MOVE)
            last_s = now_s
    finally:
        gate.command(time.monotonic(), STOPPED, Mode.OFF)
    return None


def check_gyro(settings: Settings, source: Source, carer: Carer) -> Finding:
    """A turn to the left must be positive, or the chair would turn against the rider's head."""
    carer.ask("Put the headband on, and face ahead without moving. Ready?", ("yes",))
    began_s, still = time.monotonic(), NO_GYRO
    for now_s in ticks(_PATIENCE_S):
        still += source.read(now_s - began_s).gyro
        if len(still) >= GYRO_RATE_HZ:
            break
    else:
        return Finding("gyroscope", False, source.problem or "it sends nothing")
    bias_dps = np.median(still.values[:, -1])

    carer.tell("Now turn the head well to the LEFT, and hold it there.")
    turned_deg = 0.0
    for now_s in ticks(_PATIENCE_S):
        rates_dps = source.read(now_s - began_s).gyro.values[:, -1] - bias_dps
        turned_deg += float(rates_dps.sum()) / GYRO_RATE_HZ
        if turned_deg > _HEAD_TURN_DEG:
            return Finding("gyroscope", True, "left reads as left")
        if turned_deg < -_HEAD_TURN_DEG:
            flipped = str(not settings.source.invert_gyro).lower()
            remedy = f"left reads as right. Set source.invert_gyro = {flipped}, and check again."
            return Finding("gyroscope", False, remedy)
    return Finding("gyroscope", False, "no turn was seen. Check again, and turn further.")
