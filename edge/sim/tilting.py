"""How a simulated rider steers by tilting: late, by eye, and never quite as far as they mean."""

import math
import random
from collections import deque

from edge.control.scheme import Motion, Scheme, Tilt
from edge.sim.chair import Pose
from edge.sim.head import Head
from edge.sim.route import Route

_LOOK_AHEAD_M = 1.4
_GLANCE_S = 0.2  # people correct in steps, not continuously
_CONTENT_DEG = 2.0  # so little off course, the head stays upright
_MISJUDGED = 0.2  # of each tilt, as a standard deviation
# Nobody knows just where their neutral was. A chair that turns less than was meant gets more tilt.
_LEARNT, _SHOWS_AFTER_S = 0.12, 0.3  # of that shortfall at each glance; once the neck has moved


class Tilter:
    def __init__(self, head: Head | None = None, reaction_s: float = 0.3, seed: int = 0) -> None:
        self.head = head or Head(seed=seed)
        self._reaction_s, self._rng = reaction_s, random.Random(seed)
        self._intents: deque[tuple[float, float]] = deque()  # when each reaches the neck
        self._meant: deque[tuple[float, float]] = deque()  # when each share should show
        self._looked_s, self._heading_deg = -math.inf, 0.0
        self._expected = self._trim_deg = 0.0

    def steer(self, now_s: float, pose: Pose, route: Route | None, scheme: Scheme) -> None:
        """With no `route` to follow, the head comes upright."""
        if now_s - self._looked_s >= _GLANCE_S:
            share = wanted_deg = 0.0
            if route:
                self._learn(now_s, pose, scheme)
                share = _share_for(pose, route, scheme.motion)
                wanted_deg = self._tilt_for(share, scheme.tilt)
            else:
                self._trim_deg = self._expected = 0.0
            self._looked_s, self._heading_deg = now_s, pose.heading_deg
            self._intents.append((now_s + self._reaction_s, wanted_deg))
            self._meant.append((now_s + self._reaction_s + _SHOWS_AFTER_S, share))
        while self._intents and self._intents[0][0] <= now_s:
            self.head.wanted_deg = self._intents.popleft()[1]
        while self._meant and self._meant[0][0] <= now_s:
            self._expected = self._meant.popleft()[1]

    def _learn(self, now_s: float, pose: Pose, scheme: Scheme) -> None:
        right_dps = (self._heading_deg - pose.heading_deg) / (now_s - self._looked_s)
        shortfall = self._expected - right_dps / scheme.motion.turn_rate_dps
        span_deg = min(scheme.tilt.left_deg, scheme.tilt.right_deg) - scheme.tilt.dead_deg
        self._trim_deg += _LEARNT * shortfall * span_deg

    def _tilt_for(self, share: float, tilt: Tilt) -> float:
        reach_deg = tilt.right_deg if share > 0 else tilt.left_deg
        meant_deg = tilt.dead_deg + abs(share) * (reach_deg - tilt.dead_deg) if share else 0.0
        wanted_deg = math.copysign(meant_deg * self._rng.gauss(1, _MISJUDGED), share)
        return min(max(wanted_deg + self._trim_deg, -tilt.left_deg), tilt.right_deg)


def _share_for(pose: Pose, route: Route, motion: Motion) -> float:
    """Of a full turn to the right: the arc that meets the route a little way ahead."""
    left_deg = route.bearing_deg(pose, route.progress_m(pose) + _LOOK_AHEAD_M)
    arc_dps = -2 * motion.speed_mps * left_deg / _LOOK_AHEAD_M
    return min(max(arc_dps / motion.turn_rate_dps, -1), 1) if abs(left_deg) >= _CONTENT_DEG else 0.0
