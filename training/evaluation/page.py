"""An HTML file of headings and tables that needs nothing else."""

from collections.abc import Sequence
from html import escape

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse; display: block; overflow-x: auto; margin: 1rem 0 }
th, td { border-bottom: 1px solid #ccc; padding: .3rem .8rem .3rem 0; text-align: left }
td { font-variant-numeric: tabular-nums } img { max-width: 100% }
.warning { border: 3px solid #b00020; padding: .8rem; font-weight: bold }
"""


def html_page(warning: str | None, method: str, parts: Sequence[str]) -> str:
    """`parts` are HTML already."""
    opening = ["<h1>GlanceDrive evaluation</h1>"]
    if warning:
        opening.append(f'<p class="warning">{escape(warning)}</p>')
    body = "\n".join([*opening, f"<p>{escape(method)}</p>", *parts])
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>GlanceDrive evaluation</title>'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<style>{_STYLE}</style><body>\n{body}\n</body></html>\n"
    )


def html_table(rows: Sequence[Sequence[str]]) -> str:
    if len(rows) < 2:
        return ""
    lines = [
        "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
        for tag, row in zip(["th"] + ["td"] * len(rows), rows, strict=False)
    ]
    return "<table><tr>" + "</tr>\n<tr>".join(lines) + "</tr></table>"
