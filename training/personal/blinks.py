"""Setting the blink counter to the strength of one rider's blinks."""

import statistics

from msgspec.structs import replace

from edge.bundles.tuning import BlinkSettings
from edge.gestures import Gesture
from training.data.corpus import Corpus
from training.data.landmarks import peak_heights, plain_trace

_FAINTEST_UV = 80.0  # under this, a glance would pass for a blink
_TIRED = 0.55  # of the rider's usual depth: a blink so light must still confirm


def fit_blinks(corpus: Corpus, base: BlinkSettings) -> BlinkSettings:
    """A faint blinker's are counted sooner. A firm blinker's light ones no longer confirm."""
    takes = corpus.labelled(Gesture.DOUBLE_BLINK)
    if not takes:
        return base
    depths_uv = [peak_heights(plain_trace(take.signal), Gesture.DOUBLE_BLINK)[0] for take in takes]
    usual_uv = statistics.median(depths_uv)
    height_uv = min(max(round(usual_uv), _FAINTEST_UV), base.shape.height_uv)
    depth = min(max(_TIRED * usual_uv / height_uv, _TIRED), 2)
    return BlinkSettings(replace(base.shape, height_uv=float(height_uv)), round(depth, 2))
