"""The courses: drive from the start to the goal, and stop there."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

from edge.control.machine import MOVING, State
from edge.control.scheme import Choice, Scheme
from edge.events import Event, StateEvent
from edge.practice.activity import Ask, Tally
from edge.settings.schema import Wall
from edge.sim.chair import SimulatedChair
from edge.sim.route import Point
from firmware_bridge.drives.interface import STOPPED

GOAL_M = 0.5
_GIVE_UP_S = 300


@dataclass(frozen=True)
class Layout:
    """The chair starts at (0, 0), facing along x."""

    words: str
    route: tuple[Point, ...]
    walls: tuple[Wall, ...]


def _lane(route: tuple[Point, ...], width_m: float) -> tuple[Wall, ...]:
    """Walls on both sides of the route, closed 1 m behind its start and 1.5 m past its end."""
    points = [-1 + 0j, *(complex(*point) for point in route)]
    ways = [(b - a) / abs(b - a) for a, b in itertools.pairwise(points)]
    points[-1] += 1.5 * ways[-1]
    to_left = [
        1j * width_m * (before + after) / abs(before + after) ** 2
        for before, after in zip([ways[0], *ways], [*ways, ways[-1]], strict=True)
    ]
    outline = [p + out for p, out in zip(points, to_left, strict=True)]
    outline += [p - out for p, out in zip(points, to_left, strict=True)][::-1]
    return tuple(
        (a.real, a.imag, b.real, b.imag) for a, b in itertools.pairwise([*outline, outline[0]])
    )


# Glavas et al. 2024 give their route's turns. The lengths are ours.
_ROUTE = ((4.0, 0.0), (4.0, -3.0), (8.0, -3.0))
_CORRIDOR = ((5.0, 0.0), (9.7, 1.7))
_DOOR_Y_M, _DOOR_M = 0.45, 0.9
LAYOUTS = {
    "route": Layout("Forward, right, forward, left, forward", _ROUTE, _lane(_ROUTE, 2.0)),
    "doorway": Layout(
        "Go through the doorway",
        ((2.5, _DOOR_Y_M), (6.0, _DOOR_Y_M)),
        (
            *_lane(((6.0, 0.0),), 3.6),
            (4.5, -1.8, 4.5, _DOOR_Y_M - _DOOR_M / 2),
            (4.5, _DOOR_Y_M + _DOOR_M / 2, 4.5, 1.8),
        ),
    ),
    "corridor": Layout("Follow the corridor", _CORRIDOR, _lane(_CORRIDOR, 1.2)),
}


class Course:
    """Nobody knows what a rider meant, so a choice counts as right when they confirm it."""

    def __init__(self, layout: Layout, scheme: Scheme) -> None:
        self.walls: Sequence[Wall] = layout.walls
        self.ask = Ask(layout.words, layout.route, goal=(*layout.route[-1], GOAL_M))
        self.tally = Tally(sum(bool(getattr(scheme.gestures, choice)) for choice in Choice))
        self._end = layout.route[-1]

    def update(
        self, now_s: float, chair: SimulatedChair, state: State, events: Sequence[Event]
    ) -> None:
        for event in events:
            if isinstance(event, StateEvent):
                self.tally.commands += event.state == State.PENDING
                self.tally.right += event.state in MOVING
        there = math.dist((chair.pose.x_m, chair.pose.y_m), self._end) <= GOAL_M
        if there and state not in MOVING and chair.speeds == STOPPED:
            self.tally.completed = True
        elif now_s >= _GIVE_UP_S:
            self.tally.completed = False
