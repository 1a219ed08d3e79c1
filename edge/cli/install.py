"""`edge-chair install`."""

from pathlib import Path
from typing import Annotated

import typer

from edge.cli.app import printable
from edge.cli.options import ConfigOption
from edge.config import chair_settings_path
from edge.errors import InputError
from edge.installing import go_back, install_bundle


def install_command(
    bundle: Annotated[Path | None, typer.Argument(readable=False, help="The bundle.")] = None,
    back: Annotated[bool, typer.Option("--back", help="Return to the model before.")] = False,
    config: ConfigOption = None,
) -> None:
    """Check a bundle and make it this chair's model, keeping the one before it."""
    path = config or chair_settings_path()
    if back == (bundle is not None):
        raise InputError("give either a BUNDLE to install, or --back.")
    if bundle:
        print(printable(f"Checked, and installed as {install_bundle(bundle, path)}."))
    else:
        print(printable(f"Back to {go_back(path) or 'the default model'}."))
    print("It is used from the next start. To undo this: edge-chair install --back")
