"""One attempt at an activity, from the press of start to its score."""

from enum import StrEnum
from typing import Protocol

from edge.control.machine import State
from edge.control.scheme import Scheme
from edge.events import Event
from edge.gestures import Gesture
from edge.practice.activity import Activity
from edge.practice.courses import LAYOUTS, Course
from edge.practice.games import StopGame, TurnGame
from edge.practice.scores import Score, transfer_rate
from edge.recognition.recogniser import Recogniser
from edge.replay.ride import Ride
from edge.signal.samples import Samples
from edge.sim.rider import Rider

ROUNDS = 6


class Name(StrEnum):
    STOPS = "stops"
    TURNS = "turns"
    ROUTE = "route"
    DOORWAY = "doorway"
    CORRIDOR = "corridor"


class Performer(Protocol):
    """A headband that makes gestures to order."""

    busy_until_s: float  # a person does not begin a gesture in the middle of the last

    def perform(self, gesture: Gesture, start_s: float) -> None: ...

    def read(self, now_s: float, chair_yaw_dps: float = 0.0) -> Samples: ...


class Attempt:
    """Always on the simulated chair. Its clock starts when the signal is good enough to drive."""

    def __init__(
        self,
        name: Name,
        recogniser: Recogniser,
        scheme: Scheme,
        now_s: float = 0.0,
        rounds: int = ROUNDS,
        seed: int = 0,
    ) -> None:
        self.name = name
        self.activity: Activity
        if name in LAYOUTS:
            self.activity = Course(LAYOUTS[name], scheme)
        else:
            self.activity = (StopGame if name is Name.STOPS else TurnGame)(scheme, rounds, seed)
        self.ride = Ride(recogniser, scheme, walls=self.activity.walls, now_s=now_s)
        self._began_s: float | None = None

    @property
    def is_over(self) -> bool:
        return self.activity.tally.completed is not None

    def tick(self, samples: Samples, switch_down: bool = False) -> list[Event]:
        ride, now_s = self.ride, self.ride.now_s
        events = list(ride.tick(samples, switch_down))
        state = ride.loop.machine.state
        if self._began_s is None and state is not State.OFF:
            self._began_s = now_s
        if self._began_s is not None:
            self.activity.update(now_s - self._began_s, ride.chair, state, events)
        return events

    def tick_scripted(self, rider: Rider, headband: Performer) -> tuple[Samples, list[Event]]:
        ride = self.ride
        rider.aim_at(self.activity.ask.aim)
        free = ride.now_s >= headband.busy_until_s
        if free and (gesture := rider.act(ride.now_s, ride.chair.pose)):
            headband.perform(gesture, ride.now_s)
        samples = headband.read(ride.now_s, ride.chair.yaw_rate_dps)
        events = self.tick(samples)
        for event in events:
            rider.notice(event)
        return samples, events

    def score(self) -> Score:
        tally = self.activity.tally
        time_s = 0.0 if self._began_s is None else self.ride.now_s - self._began_s
        rate = transfer_rate(tally.options, tally.commands, tally.right, time_s)
        return Score(
            activity=self.name,
            completed=bool(tally.completed),
            time_s=round(time_s, 1),
            commands=tally.commands,
            missed=tally.commands - tally.right,
            collisions=self.ride.chair.collisions,
            bits_per_minute=round(rate, 1),
        )
