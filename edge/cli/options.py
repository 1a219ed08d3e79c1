"""Options that several commands take."""

from pathlib import Path
from typing import Annotated

import typer

ModelOption = Annotated[
    Path | None,
    typer.Option(
        "--model", metavar="BUNDLE", readable=False, help="Use this bundle, not the default one."
    ),
]
ConfigOption = Annotated[
    Path | None,
    typer.Option("--config", metavar="FILE", readable=False, help="A TOML settings file."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON, one object a line.")]
