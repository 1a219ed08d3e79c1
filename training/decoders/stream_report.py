"""A decoder's figures on streams, as tables and as an HTML file."""

from training.decoders.streaming import StreamSummary
from training.evaluation.page import html_page, html_table
from training.evaluation.summary import describe

_TITLES = {
    "found": "Gestures found",
    "wrong": "Another gesture",
    "false_gestures_per_hour": "False gestures",
    "false_starts_per_hour": "False starts, never resting",
}
_METHOD = (
    "Every stream was played through the runtime's own code, as edge-chair replay --stay-awake "
    "plays it. Each person's trials are shuffled and joined, with their own rest between them if "
    "they recorded any. False gestures and starts are counted on the trials that are no command, "
    "with a still head and nobody pressing a switch. Brackets hold 95% intervals."
)


def tables(summary: StreamSummary) -> list[list[list[str]]]:
    names = [name for name in _TITLES if getattr(summary.scores, name)]
    overall = [[_TITLES[name], describe(name, getattr(summary.scores, name))] for name in names]
    gestures = [
        [f"Found: {name}", describe("found", found)]
        for name, found in summary.found_by_gesture.items()
        if found
    ]
    people = [
        [person, *(describe(name, getattr(scores, name)) for name in names)]
        for person, scores in summary.people.items()
    ]
    return [
        [["Measure (95% interval)", "Result"], *overall, *gestures],
        [["Person", *(_TITLES[name] for name in names)], *people],
    ]


def seen_warning(summary: StreamSummary) -> str | None:
    if not summary.seen_in_training:
        return None
    return (
        f"The model was trained on {len(summary.seen_in_training)} of these {len(summary.people)} "
        "people. These figures say nothing about a new rider, and flatter it unless the recordings "
        "are from another sitting."
    )


def render_report(summary: StreamSummary) -> str:
    return html_page(seen_warning(summary), _METHOD, [*map(html_table, tables(summary))])
