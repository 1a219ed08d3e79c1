"""How a head camera is moving, from the optical flow between two frames."""

from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

import msgspec
import numpy as np

from edge.bundles.bundle import Bundle
from edge.bundles.decoder import DecoderModel
from edge.errors import InputError
from edge.recognition.native_output import without_native_output
from edge.recognition.windowed.steps import Array, Classifier

DOLLY = "dolly"  # moving, and facing the way of travel
MOVEMENTS = (DOLLY, "pan_left", "pan_right", "steady", "truck_left", "truck_right")
FRAME_SIZE = (160, 120)
FRAME_S = 0.2
_GRID = 6
_STILL_PX = 0.25
_FEATURES = 9


def flow_features(before: Array, after: Array) -> Array:
    """Of two small grey frames: the paper's six features, and three of the flow to left and right.

    Those three do not change when the head tilts.
    """
    import cv2

    flow = cv2.calcOpticalFlowFarneback(before, after, None, 0.5, 3, 15, 3, 5, 1.2, 0)
    ys, xs = np.mgrid[_GRID : FRAME_SIZE[1] : _GRID, _GRID : FRAME_SIZE[0] : _GRID].reshape(2, -1)
    moves = flow[ys, xs, 0] + 1j * flow[ys, xs, 1]
    moving = np.flatnonzero(np.abs(moves) > _STILL_PX)
    if len(moving) < len(moves) / 5:
        return np.zeros(_FEATURES)
    sideways = np.median(moves.real)
    tail = len(moving) // 10
    kept = moving[np.abs(moves[moving]).argsort()][tail:-tail]
    moves, sizes = moves[kept], np.abs(moves[kept])
    thirds = (np.arange(len(sizes)) * 3 // len(sizes)).astype(np.int32)[:, None]
    until = (cv2.TERM_CRITERIA_MAX_ITER, 20, 0.0)
    found = cv2.kmeans(sizes.astype(np.float32), 3, thirds, until, 1, cv2.KMEANS_USE_INITIAL_LABELS)
    low, middle, high = np.sort(found[2].ravel())
    # Facing the way of travel, the two sides flow outward from the middle.
    outward = np.sign(moves.real * (xs[kept] - FRAME_SIZE[0] / 2)).mean()
    rightward = np.sign(moves.real).mean()
    # Turned so that neither left nor right lies where the angle wraps round.
    angle = _mode(np.angle(moves * 1j), (-np.pi, np.pi))
    ratios = (middle / low, high / middle, high / low)
    size = _mode(sizes, (sizes[0], sizes[-1]))
    return np.array([sizes.mean(), angle, size, *ratios, outward, rightward, sideways])


def small_grey(frame: Array) -> Array:
    import cv2

    small = cv2.resize(frame, FRAME_SIZE, interpolation=cv2.INTER_AREA)
    return np.asarray(cv2.cvtColor(small, cv2.COLOR_BGR2GRAY))


def frames_of(video: Path) -> Iterator[tuple[float, Array]]:
    """Five a second, with their times, from a file or from a camera such as /dev/video0."""
    require_camera(video)
    import cv2

    with without_native_output():
        capture = cv2.VideoCapture(str(video.absolute()))
    try:
        rate_hz, number = capture.get(cv2.CAP_PROP_FPS) or 30, 0
        while capture.grab():
            if number % max(round(rate_hz * FRAME_S), 1) == 0:
                if not (retrieved := capture.retrieve())[0]:
                    break
                yield number / rate_hz, small_grey(retrieved[1])
            number += 1
        if not number:
            raise InputError(
                f"{video}: gives no picture. Name a camera, or a video such as an MP4."
            )
    finally:
        capture.release()


def require_camera(video: Path) -> None:
    if not find_spec("cv2"):
        raise InputError("a camera needs the camera extra. In a checkout: pip install '.[camera]'")
    if not video.exists():
        raise InputError(f"{video}: no such camera or video. Plug it in, or correct its path.")


def facing_classifier(bundle: Bundle) -> Classifier:
    if bundle.manifest.heads and (
        facing := msgspec.msgpack.decode(bundle.model, type=DecoderModel).facing
    ):
        return Classifier(facing.chains)
    raise InputError(
        "this bundle has no facing detector for a camera. Make one with edge-train fit --method "
        "smartrolling, or do without the camera."
    )


def movements(
    frames: Iterator[tuple[float, Array]], facing: Classifier
) -> Iterator[tuple[float, str]]:
    before = None
    for t_s, frame in frames:
        if before is not None:
            yield t_s, MOVEMENTS[facing.probabilities(flow_features(before, frame)[None]).argmax()]
        before = frame


def _mode(values: Array, span: tuple[float, float]) -> float:
    counts, edges = np.histogram(values, 18, (span[0], span[1] + 1e-3))
    return float(edges[counts.argmax() : counts.argmax() + 2].mean())
