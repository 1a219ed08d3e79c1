"""The evaluation as one HTML file that needs nothing else."""

import base64
import io
import warnings
from collections.abc import Sequence
from html import escape

from matplotlib.figure import Figure

from training.evaluation import plots
from training.evaluation.evaluate import Evaluation, all_played
from training.evaluation.summary import (
    Summary,
    commands_table,
    gesture_table,
    headline_table,
    people_table,
)
from training.methods.cnn_lstm.recipe import SHIPPED_THRESHOLDS

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse; display: block; overflow-x: auto; margin: 1rem 0 }
th, td { border-bottom: 1px solid #ccc; padding: .3rem .8rem .3rem 0; text-align: left }
td { font-variant-numeric: tabular-nums } img { max-width: 100% }
.warning { border: 3px solid #b00020; padding: .8rem; font-weight: bold }
"""
_METHOD = (
    "Every stream was played through the runtime's own code and the exported model, as "
    "edge-chair replay --stay-awake plays it. A command is a real choice and a real double "
    "blink, composed 1.2 to 2.5 s apart. The false starts in 100 hours are an estimate, from how "
    "often each idle recording's false choices and false confirmations would meet by chance. "
    "Gesture streams are joined from real recorded "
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
        "estimated_false_starts_per_100_h",
    )

    def by_person(*names: str) -> str:
        measured = [name for name in names if getattr(summary.scores, name)]
        return _table(people_table(summary, measured)) if measured else ""

    parts = [
        _table(commands_table(summary)),
        _table(headline_table(summary)),
        "<h2>Each person</h2>",
    ]
    parts.append(by_person("found", "wrong", "on_unknown", "median_delay_s"))
    parts.append(by_person("clenches_found", "clench_delay_p95_s"))
    if table := by_person(*idle):
        parts.append(f"<details><summary>The idle people</summary>{table}</details>")
    if summary.scores.found:
        parts += ["<h2>Each gesture</h2>", _table(gesture_table(summary))]
    if summary.folds:
        parts += _network_sections(evaluation, summary)
    return _page(seen_warning(summary) if summary.seen_in_training else None, parts)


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
    return [*parts, "<h2>Thresholds</h2>", _table([header, *models])]


def seen_warning(summary: Summary) -> str:
    return (
        f"The model was trained on {len(summary.seen_in_training)} of these {len(summary.people)} "
        "people, so these figures flatter it. For a new rider's figures, score other people, or "
        "use --leave-out."
    )


def _page(warning: str | None, parts: Sequence[str]) -> str:
    """`parts` are HTML already."""
    opening = ["<h1>GlanceDrive evaluation</h1>"]
    if warning:
        opening.append(f'<p class="warning">{escape(warning)}</p>')
    body = "\n".join([*opening, f"<p>{escape(_METHOD)}</p>", *parts])
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>GlanceDrive evaluation</title>'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<style>{_STYLE}</style><body>\n{body}\n</body></html>\n"
    )


def _table(rows: Sequence[Sequence[str]]) -> str:
    if len(rows) < 2:
        return ""
    lines = [
        "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
        for tag, row in zip(["th"] + ["td"] * len(rows), rows, strict=False)
    ]
    return "<table><tr>" + "</tr>\n<tr>".join(lines) + "</tr></table>"


def _section(title: str, figure: Figure) -> str:
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script
        figure.savefig(picture, format="png", dpi=100, metadata={"Software": None})
    encoded = base64.b64encode(picture.getvalue()).decode()
    return f'<h2>{title}</h2><img alt="{title}" src="data:image/png;base64,{encoded}">'
