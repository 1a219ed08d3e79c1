"""The evaluation as one HTML file that needs nothing else."""

import base64
import io
import warnings

from matplotlib.figure import Figure

from training.evaluation import plots
from training.evaluation.evaluate import Evaluation, all_played
from training.evaluation.page import html_page, html_table
from training.evaluation.summary import (
    Summary,
    gesture_table,
    headline_table,
    people_table,
)
from training.methods.cnn_lstm.recipe import SHIPPED_THRESHOLDS

_METHOD = (
    "Every stream was played through the runtime's own code and the exported model, as "
    "edge-chair replay --stay-awake plays it. Gesture streams are joined from real recorded "
    "windows, with the same person's rest between them. False gestures are counted on recordings "
    "in which no command was meant: if those people sat still at a screen, daily life will give "
    "more. Intervals take trials and events as independent, and people differ more than they show."
)


def render_report(evaluation: Evaluation, summary: Summary) -> str:
    idle = (
        "usable_idle_fraction",
        "false_gestures_per_hour",
        "false_directions_per_hour",
        "false_double_blinks_per_hour",
        "false_clenches_per_hour",
        "false_starts_per_hour",
    )

    def by_person(*names: str) -> str:
        measured = [name for name in names if getattr(summary.scores, name)]
        return html_table(people_table(summary, measured)) if measured else ""

    parts = [html_table(headline_table(summary)), "<h2>Each person</h2>"]
    parts.append(by_person("found", "wrong", "on_unknown", "median_delay_s"))
    parts.append(by_person("clenches_found", "clench_delay_p95_s"))
    if table := by_person(*idle):
        parts.append(f"<details><summary>The idle people</summary>{table}</details>")
    if summary.scores.found:
        parts += ["<h2>Each gesture</h2>", html_table(gesture_table(summary))]
    if summary.folds:
        parts += _network_sections(evaluation, summary)
    return html_page(seen_warning(summary) if summary.seen_in_training else None, _METHOD, parts)


def _network_sections(evaluation: Evaluation, summary: Summary) -> list[str]:
    played, parts = all_played(evaluation.folds), []
    if summary.scores.found:
        parts.append(_section("Confusion matrix", plots.confusion_figure(summary)))
    if summary.scores.found and summary.scores.usable_idle_fraction:
        title = "Found against false, as the threshold moves"
        parts.append(_section(title, plots.threshold_figure(summary)))
    if summary.scores.median_delay_s or summary.scores.clench_delay_p95_s:
        parts.append(_section("Delays", plots.delay_figure(played)))
    for title, cases in (
        ("Worst misses (the line is the return peak)", plots.worst_misses(played)),
        ("Worst false alarms (the line is the report)", plots.worst_false_alarms(played)),
    ):
        if cases:
            parts.append(_section(title, plots.cases_figure(cases)))
    parts.append(_section("Training curves", plots.training_figure(evaluation.folds)))
    models = [
        [
            str(number),
            *(str(fold.thresholds[g[0]]) for g in SHIPPED_THRESHOLDS),
            ", ".join(fold.people),
        ]
        for number, fold in enumerate(summary.folds, start=1)
    ]
    header = ["Model", *(" and ".join(group) for group in SHIPPED_THRESHOLDS), "People scored"]
    return [*parts, "<h2>Thresholds</h2>", html_table([header, *models])]


def seen_warning(summary: Summary) -> str:
    return (
        f"The model was trained on {len(summary.seen_in_training)} of these {len(summary.people)} "
        "people, so these figures flatter it. For a new rider's figures, score other people, or "
        "use --leave-out."
    )


def _section(title: str, figure: Figure) -> str:
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script
        figure.savefig(picture, format="png", dpi=100, metadata={"Software": None})
    encoded = base64.b64encode(picture.getvalue()).decode()
    return f'<h2>{title}</h2><img alt="{title}" src="data:image/png;base64,{encoded}">'
