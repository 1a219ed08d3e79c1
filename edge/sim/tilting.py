"""How a simulated rider steers by tilting: late, by eye, and never quite as far as they mean."""

import math
import random
from collections import deque

from edge.control.scheme import Scheme
from edge.sim.chair import Pose
from edge.sim.head import Head
from edge.sim.route import Route

_LOOK_AHEAD_M = 1.4
_GLANCE_S = 0.2  # people correct in steps, not continuously
_CONTENT_DEG = 2.0  # so little off course, the head stays upright
_MISJUDGED = 0.2  # of each tilt, as a standard deviation


class Tilter:
    def __init__(self, head: Head | None = None, reaction_s: float = 0.3, seed: int = 0) -> None:
        self.head = head or Head(seed=seed)
        self._reaction_s, self._rng = reaction_s, random.Random(seed)
        self._intents: deque[tuple[float, float]] = deque()  # when each reaches the neck
        self._looked_s = -math.inf

    def steer(self, now_s: float, pose: Pose, route: Route | None, scheme: Scheme) -> None:
        """With no `route` to follow, the head comes upright."""
        if now_s - self._looked_s >= _GLANCE_S:
            self._looked_s = now_s
            wanted_deg = self._tilt_for(pose, route, scheme) if route else 0.0
            self._intents.append((now_s + self._reaction_s, wanted_deg))
        while self._intents and self._intents[0][0] <= now_s:
            self.head.wanted_deg = self._intents.popleft()[1]

    def _tilt_for(self, pose: Pose, route: Route, scheme: Scheme) -> float:
        motion, tilt = scheme.motion, scheme.tilt
        left_deg = route.bearing_deg(pose, route.progress_m(pose) + _LOOK_AHEAD_M)
        if abs(left_deg) < _CONTENT_DEG:
            return 0.0
        arc_dps = 2 * motion.speed_mps * abs(left_deg) / _LOOK_AHEAD_M
        reach_deg = tilt.left_deg if left_deg > 0 else tilt.right_deg
        share = min(arc_dps / motion.turn_rate_dps, 1)
        wanted_deg = tilt.dead_deg + share * (reach_deg - tilt.dead_deg)
        return -math.copysign(min(wanted_deg * self._rng.gauss(1, _MISJUDGED), reach_deg), left_deg)
