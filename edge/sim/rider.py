"""A scripted rider, who watches where the chair is and picks gestures to follow a route."""

import math
from collections.abc import Sequence

from edge.control.machine import State
from edge.control.scheme import Choice, Scheme
from edge.events import BeepEvent, Event, StateEvent
from edge.gestures import Gesture
from edge.sim.chair import Pose
from edge.sources.synthetic import GESTURE_S

Point = tuple[float, float]

ARRIVED_M = 0.4
_CLENCH_DELAY_S = 0.2
_GESTURE_DELAY_S = 1.2  # from starting any other gesture until it is recognised


class Rider:
    def __init__(self, route: Sequence[Point], scheme: Scheme) -> None:
        self.remaining = list(route)
        self._gestures, self._motion, self._timing = scheme.gestures, scheme.motion, scheme.timing
        self._state = State.OFF
        self._busy_until_s = 0.0
        self._renewed_s = 0.0
        self._wanted: Choice | None = None
        self._heard: str | None = None
        self._woken = 0

    def notice(self, event: Event) -> None:
        """Hear the chair, as a rider would."""
        if isinstance(event, StateEvent):
            self._state = State(event.state)
            self._renewed_s = event.t
            if self._state is State.READY:
                self._busy_until_s = event.t + self._timing.calm_for_s + 1
                self._wanted = None
        elif isinstance(event, BeepEvent):
            self._heard = event.name

    def act(self, now_s: float, pose: Pose) -> Gesture | None:
        """The gesture that the rider starts now, if any."""
        if not self.remaining or now_s < self._busy_until_s:
            return None
        x_m, y_m = self.remaining[0][0] - pose.x_m, self.remaining[0][1] - pose.y_m
        distance_m = math.hypot(x_m, y_m)
        off_deg = (math.degrees(math.atan2(y_m, x_m)) - pose.heading_deg + 180) % 360 - 180
        options: Sequence[Gesture] = ()
        if self._state is State.FORWARD:
            options = self._while_running(now_s, distance_m, off_deg)
        elif self._state is State.PENDING and self._heard == self._wanted:
            options = self._gestures.confirm
        elif self._state is State.PENDING:
            options = [Gesture.JAW_CLENCH]
        elif self._state is State.READY and distance_m < ARRIVED_M:
            self.remaining.pop(0)
        elif self._state is State.READY:
            self._wanted = self._choose(off_deg)
            options = getattr(self._gestures, self._wanted)
        elif self._state is State.RESTING:
            options = [self._gestures.wake[self._woken % len(self._gestures.wake)]]
            self._woken += 1
        if not options:
            return None
        self._busy_until_s = now_s + GESTURE_S
        return options[0]

    def _choose(self, off_deg: float) -> Choice:
        gestures, motion = self._gestures, self._motion
        large = Choice.LARGE_LEFT if off_deg > 0 else Choice.LARGE_RIGHT
        small = Choice.SMALL_LEFT if off_deg > 0 else Choice.SMALL_RIGHT
        if getattr(gestures, large) and abs(off_deg) > 0.75 * motion.large_turn_deg:
            return large
        if getattr(gestures, small) and abs(off_deg) > 0.75 * motion.small_turn_deg:
            return small
        return Choice.FORWARD

    def _while_running(self, now_s: float, distance_m: float, off_deg: float) -> Sequence[Gesture]:
        gestures, motion = self._gestures, self._motion
        delay_s = _CLENCH_DELAY_S if gestures.stop[0] is Gesture.JAW_CLENCH else _GESTURE_DELAY_S
        ahead_m = distance_m * math.cos(math.radians(off_deg))
        stopping_m = motion.speed_mps * delay_s + motion.speed_mps**2 / (2 * motion.braking_mps2)
        if ahead_m <= stopping_m:
            return gestures.stop
        if ahead_m <= stopping_m + motion.speed_mps * GESTURE_S:
            return ()  # another gesture would still be going on when it is time to stop
        if abs(off_deg) > 0.8 * motion.steer_deg:
            self._renewed_s = now_s
            return gestures.steer_left if off_deg > 0 else gestures.steer_right
        if now_s - self._renewed_s > self._timing.run_for_s - 4:
            self._renewed_s = now_s
            return gestures.renew
        return ()
