"""Making a journal's decisions again, from its samples, buttons and drive status."""

import dataclasses
from collections.abc import Iterator

import msgspec

from edge.control.machine import Machine
from edge.control.scheme import Scheme
from edge.detect.bundle import AnyBundle
from edge.events import (
    BatteryEvent,
    BeepEvent,
    Event,
    NoticeEvent,
    SummaryEvent,
)
from edge.journal.format import Resume
from edge.journal.reader import Journal
from edge.loop import Loop
from edge.matching import recogniser_for
from edge.signal.samples import NO_EEG
from firmware_bridge.drives.interface import STOPPED, DriveStatus, Mode, WheelSpeeds


class _RecordedDrive:
    def __init__(self) -> None:
        self.recorded = DriveStatus()

    def status(self, now_s: float) -> DriveStatus:
        return self.recorded

    def command(self, now_s: float, speeds: WheelSpeeds, mode: Mode) -> None:
        """Nothing moves."""

    def close(self) -> None:
        """It holds nothing."""


def replay_journal(
    journal: Journal,
    bundle: AnyBundle | None = None,
    scheme: Scheme | None = None,
    stay_awake: bool = False,
) -> Iterator[Event]:
    """With the journal's own model and scheme, unless others are given."""
    header, drive = journal.header, _RecordedDrive()
    recogniser = recogniser_for(bundle or journal.bundle, header.has_gyro)
    loop = Loop(recogniser, Machine(scheme or header.scheme, stay_awake), drive)
    if header.resume:
        _warm_up(loop, header.resume)
    ticks = usable_ticks = 0
    t, same = 0.0, True
    for tick in journal.ticks():
        drive.recorded, t = tick.drive, tick.t
        events = loop.tick(tick.now_s, tick.samples(recogniser.montage), tick.buttons())
        decided = [msgspec.structs.replace(event, t=t) for event in events]
        yield from decided
        if same and decided != [event for event in tick.events if not _is_news(event)]:
            same = False
            yield NoticeEvent(t, "from here on, this replay differs from what the chair decided")
        yield from filter(_is_news, tick.events)
        ticks, usable_ticks = ticks + 1, usable_ticks + loop.signal_good
    yield SummaryEvent(t, round(usable_ticks / max(ticks, 1), 4))


def _is_news(event: Event) -> bool:
    """Told by the session, and no decision of the loop's."""
    low_battery = isinstance(event, BeepEvent) and event.name == "battery_low"
    return low_battery or isinstance(event, NoticeEvent | BatteryEvent)


def _warm_up(loop: Loop, resume: Resume) -> None:
    speeds = STOPPED
    for tick in resume.warm_up:
        samples = tick.samples(loop.recogniser.montage)
        # Repeating a sample brings the hops into the step that they had on the chair.
        behind = (
            tick.waiting_samples - loop.recogniser.waiting_samples
        ) % loop.recogniser.decision_samples
        eeg = sum([samples.eeg[:1]] * behind, NO_EEG) + samples.eeg
        loop.perceive(tick.now_s, dataclasses.replace(samples, eeg=eeg), tick.buttons(), speeds)
        speeds = WheelSpeeds(tick.left_mps, tick.right_mps)
    loop.machine.restore(resume.checkpoint)
