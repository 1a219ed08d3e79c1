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
GyroOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE", readable=False, help="The gyroscope CSV of that recording."),
]
AccOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE", readable=False, help="The accelerometer CSV of that recording."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON, one object a line.")]
RiderOption = Annotated[
    str | None, typer.Option("--rider", metavar="NAME", help="Whose recordings and scores.")
]
