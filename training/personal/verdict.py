"""What personalising found, in words for a carer."""

import math
from collections.abc import Iterator

from edge.dashboard.words import spoken
from edge.gestures import Gesture
from training.evaluation.intervals import share
from training.personal.personalize import Comparison, GestureResult


def gesture_rows(comparison: Comparison) -> list[list[str]]:
    rows = [["Gesture", "Takes", "Found before", "Found now", "Could be as low as", "Verdict"]]
    for gesture, one in comparison.gestures.items():
        if rate := share(one.found_now, one.held_back):
            counts = [f"{n} of {one.held_back}" for n in (one.found_before, one.found_now)]
            rows.append([spoken(gesture), str(one.takes), *counts, f"{rate.low:.0%}", _word(one)])
        else:
            rows.append([spoken(gesture), "0", "", "", "", "not recorded"])
    rows.append(["false or wrong", "", str(comparison.false_before), str(comparison.false_now)])
    return rows


def sentences(comparison: Comparison) -> Iterator[str]:
    if comparison.known_before:
        yield "The first model had learnt from this rider, so these figures may flatter it."
    else:
        yield "Only takes that the model did not learn from are counted."
    before, now = comparison.first_try_before, comparison.first_try_now
    if before and now:
        yield (
            f"{now.count:.0f} of {now.of:.0f} commands started at the first try, against "
            f"{before.count:.0f} before."
        )
        # The same few double blinks confirm every command, so they limit what can be known.
        blinks = comparison.gestures[Gesture.DOUBLE_BLINK]
        confirming = share(blinks.found_now, blinks.held_back) or now
        low = math.floor(100 * min(now.low, confirming.low))
        yield f"So few takes prove little: the true share could be anywhere from {low}% up."
    else:
        yield "No command could be tried: that takes a double blink and one other gesture."
    if comparison.kept == "tuned":
        yield "The tuned network did better, and is kept. The old one still finds stops."
    else:
        yield "The tuned network did no better, so the old one stays, with this rider's thresholds."
    yield f"The clench threshold is {comparison.clench_threshold_uv:g} µV."


def _word(result: GestureResult) -> str:
    if not result.works:
        return "does NOT work"
    return "in doubt" if result.in_doubt else "works so far"
