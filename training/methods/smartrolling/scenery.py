"""Synthetic clips: a virtual camera that moves through a textured room."""

from collections.abc import Iterator

import cv2
import numpy as np

from edge.recognition.facing.flow import FRAME_SIZE
from edge.recognition.windowed.features import Array

_TEXELS, _TEXELS_PER_M = 512, 48
# For each movement: the least and most degrees from where the head faces to the way of travel,
# and radians of turn in one frame. Right is positive.
_AHEAD, _ASIDE = (-6, 6), (20, 90)
_STEPS = {
    "steady": (None, 0),
    "dolly": (_AHEAD, 0),
    "truck_left": ((-_ASIDE[1], -_ASIDE[0]), 0),
    "truck_right": (_ASIDE, 0),
    "pan_left": (_AHEAD, -0.06),
    "pan_right": (_AHEAD, 0.06),
}
_TILT_DEG = (-10, 30)  # downward: people look at the floor ahead of them


class Room:
    def __init__(self, seed: int) -> None:
        self._rng = rng = np.random.default_rng(seed)
        size = (_TEXELS, _TEXELS)
        grains = (cv2.resize(rng.random((n, n), np.float32), size) for n in (8, 24, 64, 160))
        self._texture = np.sum([grain * rng.uniform(0.3, 1) for grain in grains], axis=0)
        self._texture *= 230 / self._texture.max()
        plain = cv2.resize(rng.random((10, 10), np.float32), size) < rng.uniform(0, 0.45)
        self._texture[plain] = rng.uniform(60, 200)  # real walls and floors are often bare
        # x is to the right, y is down and z is ahead.
        self._near = -rng.uniform((0.6, 1, 3), (3, 1.8, 5))
        self._far = rng.uniform((0.6, 1, 5), (3, 1.4, 10))
        self._focal_px = rng.uniform(90, 170)

    def clip(self, movement: str, frames: int) -> Iterator[Array]:
        """At any pace, with a head's sway; a camera that pans may be travelling too."""
        rng = self._rng
        bearings_deg, turn = _STEPS[movement]
        turn *= rng.uniform(0.4, 1.8)
        travels = bearings_deg is not None and (not turn or rng.random() < 0.5)
        step_m = 0.04 * 2 ** rng.uniform(0, 3) * travels  # from a slow chair to a brisk walk
        bearing = np.radians(rng.uniform(*bearings_deg or _AHEAD))
        # The way of travel is about along the room.
        place, yaw = np.zeros(3), rng.uniform(-0.2, 0.2) - bearing
        tilt = np.radians(rng.uniform(*_TILT_DEG))
        sway = rng.uniform(0, 0.007 if movement == "steady" else 0.004)
        bob = rng.uniform(0, 0.015) if travels else sway  # bumps, once under way
        for _ in range(frames):
            yield self._view(place, yaw + rng.normal(0, sway), tilt + rng.normal(0, bob))
            place = place + step_m * np.array([np.sin(yaw + bearing), 0, np.cos(yaw + bearing)])
            yaw += turn

    def _view(self, place: Array, yaw: float, tilt: float) -> Array:
        width, height = FRAME_SIZE
        x, y = np.meshgrid(np.arange(width) - width / 2 + 0.5, np.arange(height) - height / 2 + 0.5)
        x, y = x / self._focal_px, y / self._focal_px
        y, z = y * np.cos(tilt) + np.sin(tilt), np.cos(tilt) - y * np.sin(tilt)
        cos, sin = np.cos(yaw), np.sin(yaw)
        rays = np.stack([x * cos + z * sin, y, z * cos - x * sin], axis=-1)
        place = place.clip(self._near + 0.2, self._far - 0.2)
        reach = (np.where(rays > 0, self._far, self._near) - place) / rays
        wall = reach.argmin(axis=-1)
        hit = (place + rays * reach.min(axis=-1, keepdims=True)) * _TEXELS_PER_M
        across = np.where(wall == 0, hit[..., 2], hit[..., 0]) + 100 * wall
        along = np.where(wall == 1, hit[..., 2], hit[..., 1])
        maps = (across.astype(np.float32), along.astype(np.float32))
        picture = cv2.remap(self._texture, *maps, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)
        return np.asarray((picture + self._rng.normal(0, 1, picture.shape)).clip(0, 255), np.uint8)
