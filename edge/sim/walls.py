"""Distances to straight walls."""

import math
from collections.abc import Sequence

from edge.settings.schema import Wall


def distance_m(walls: Sequence[Wall], x_m: float, y_m: float) -> float:
    """To the nearest point of any wall."""
    nearest_m = math.inf
    for x0, y0, x1, y1 in walls:
        dx, dy = x1 - x0, y1 - y0
        along = ((x_m - x0) * dx + (y_m - y0) * dy) / (dx * dx + dy * dy or 1)
        along = min(max(along, 0), 1)
        nearest_m = min(nearest_m, math.hypot(x0 + along * dx - x_m, y0 + along * dy - y_m))
    return nearest_m


def ray_m(walls: Sequence[Wall], x_m: float, y_m: float, heading_deg: float) -> float:
    """To the first wall in this direction."""
    cos, sin = math.cos(math.radians(heading_deg)), math.sin(math.radians(heading_deg))
    nearest_m = math.inf
    for x0, y0, x1, y1 in walls:
        dx, dy = x1 - x0, y1 - y0
        if crossing := cos * dy - sin * dx:
            ahead_m = ((x0 - x_m) * dy - (y0 - y_m) * dx) / crossing
            along = ((x0 - x_m) * sin - (y0 - y_m) * cos) / crossing
            if ahead_m >= 0 and 0 <= along <= 1:
                nearest_m = min(nearest_m, ahead_m)
    return nearest_m
