"""What both commands share: how they start, speak and exit."""

import io
import signal
import sys
import threading
from importlib.metadata import version
from typing import Annotated, NoReturn

import typer

from edge.errors import InputError


def new_app(description: str) -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

    def show_version(wanted: bool) -> None:
        if wanted:
            print(f"GlanceDrive {version('glancedrive')}")
            raise typer.Exit

    @app.callback(help=description)
    def options(
        _: Annotated[
            bool, typer.Option("--version", callback=show_version, help="Show the version.")
        ] = False,
    ) -> None:
        pass

    return app


def printable(text: str) -> str:
    """File names and labels are users' text, and must not steer the terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def notify(message: str) -> None:
    print(f"note: {printable(message)}", file=sys.stderr)


def fail(message: str, status: int) -> NoReturn:
    print(f"error: {printable(message)}", file=sys.stderr)
    sys.exit(status)


def until_signalled() -> threading.Event:
    """Ctrl-C and its like then set this, so that the work can end in good order."""
    ending = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda *_: ending.set())
    return ending


def run(app: typer.Typer) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a rider's name may not fit the terminal's code
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        sys.exit(app(standalone_mode=False))
    except InputError as error:
        fail(str(error), 2)
    except typer.TyperException as error:
        fail(f"{error.format_message() or 'Give a command.'} See --help.", 2)
