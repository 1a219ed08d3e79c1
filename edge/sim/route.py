"""A route of straight legs from the origin, and where a chair is along it."""

import cmath
import itertools
import math
from collections.abc import Sequence

from edge.sim.chair import Pose

Point = tuple[float, float]


class Route:
    def __init__(self, points: Sequence[Point], start: Point = (0.0, 0.0)) -> None:
        corners = [complex(*point) for point in (start, *points)]
        self._legs = [(a, b) for a, b in itertools.pairwise(corners) if a != b]
        self._starts_m = [0.0, *itertools.accumulate(abs(b - a) for a, b in self._legs)]
        self.length_m = self._starts_m[-1]

    def progress_m(self, pose: Pose) -> float:
        """How far along the route its nearest point is. The last leg runs on for ever."""
        here, candidates = complex(pose.x_m, pose.y_m), []
        for (a, b), start_m in zip(self._legs, self._starts_m, strict=False):
            share = max(((here - a) / (b - a)).real, 0)
            if (a, b) != self._legs[-1]:
                share = min(share, 1)
            candidates.append((abs(a + share * (b - a) - here), start_m + share * abs(b - a)))
        return min(candidates)[1]

    def bearing_deg(self, pose: Pose, along_m: float) -> float:
        """How far left of the chair's heading that point is."""
        leg = sum(start_m <= along_m for start_m in self._starts_m[1:-1])
        a, b = self._legs[leg]
        there = a + (b - a) * (along_m - self._starts_m[leg]) / abs(b - a)
        towards_deg = math.degrees(cmath.phase(there - complex(pose.x_m, pose.y_m)))
        return (towards_deg - pose.heading_deg + 180) % 360 - 180

    def bend_deg(self, following: "Route") -> float:
        """How far left the next route sets off from this one's end."""
        (a, b), (c, d) = self._legs[-1], following._legs[0]
        return math.degrees(cmath.phase((d - c) / (b - a)))


def straight_runs(points: Sequence[Point], most_bend_deg: float) -> list[Route]:
    """The route, split at each corner that is too sharp to steer round."""
    corners = [0j, *(complex(*point) for point in points)]
    runs, first = [], 0
    for at in range(1, len(corners)):
        if at + 1 < len(corners):
            bend = (corners[at + 1] - corners[at]) / (corners[at] - corners[at - 1])
            if abs(math.degrees(cmath.phase(bend))) <= most_bend_deg:
                continue
        runs.append(Route(points[first:at], points[first - 1] if first else (0.0, 0.0)))
        first = at
    return runs
