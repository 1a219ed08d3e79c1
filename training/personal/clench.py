"""Choosing the clench threshold for one rider."""

import math
from dataclasses import dataclass

import msgspec

from edge.bundles.tuning import ClenchSettings
from edge.gestures import Gesture
from edge.recognition.clench import ClenchDetector
from edge.recordings.trials import samples_of
from edge.signal.hops import HopCutter
from edge.signal.samples import Floats
from training.data.corpus import Corpus

_THRESHOLDS_UV = (6, 7, 8, 10, 12, 15, 18, 22, 26, 32, 40, 50, 60, 80, 100)
_LEAST_UV = 6.0
_MARGIN = 0.6  # a tired or hurried clench is weaker than the weakest that was recorded


@dataclass(frozen=True)
class ClenchTally:
    found: int
    false: int


def count_clenches(signal: Floats, settings: ClenchSettings) -> int:
    """As a moving chair would."""
    detector, hops = ClenchDetector(settings), HopCutter().cut(samples_of(signal))
    return sum(detector.update(hop, stopping=True) is not None for hop in hops)


def tally_clenches(corpus: Corpus, settings: ClenchSettings) -> ClenchTally:
    found = false = 0
    for trial in corpus.trials:
        count = count_clenches(trial.signal, settings)
        if trial.label == Gesture.JAW_CLENCH:
            found += count > 0
        else:
            false += count
    return ClenchTally(found, false)


def fit_clench(corpus: Corpus, base: ClenchSettings) -> ClenchSettings:
    """Between the rider's talking and their weakest clench, and never higher than it was."""
    tallies = {uv: tally_clenches(corpus, _at(base, uv)) for uv in _THRESHOLDS_UV}
    if not (most_found := max(tally.found for tally in tallies.values())):
        return base
    weakest_uv = max(uv for uv, tally in tallies.items() if tally.found == most_found)
    fewest = min(tally.false for uv, tally in tallies.items() if uv <= weakest_uv)
    quiet_uv = min(uv for uv, tally in tallies.items() if tally.false <= fewest)
    threshold_uv = min(math.sqrt(quiet_uv * weakest_uv), _MARGIN * weakest_uv)
    return _at(base, min(round(max(threshold_uv, _LEAST_UV), 1), base.threshold_uv))


def _at(base: ClenchSettings, threshold_uv: float) -> ClenchSettings:
    return msgspec.structs.replace(base, threshold_uv=float(threshold_uv))
