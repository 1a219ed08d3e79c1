"""A stream that has been played, made up for the scorer."""

import numpy as np

from edge.events import GestureEvent
from training.evaluation.play import THRESHOLDS, Played
from training.evaluation.streams import Span, Stream

HALF_AN_HOUR = np.zeros((1800 * 256, 4), np.float32)


def played(labels, reports, starts=0):
    """Trial n lasts from 6n + 3 to 6n + 6 s. Reports are (t, name, confidence)."""
    spans = tuple(Span(label, 6 * n + 3, 6 * n + 6, 6 * n + 5) for n, label in enumerate(labels))
    events = [GestureEvent(*report) for report in reports]
    swept = {t: [event for event in events if event.confidence > t] for t in THRESHOLDS}
    return Played(
        Stream("someone", "", HALF_AN_HOUR, spans), events, starts, 0.9, swept, swept[0.7]
    )
