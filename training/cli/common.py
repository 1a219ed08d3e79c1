"""What the training commands share."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import Progress, TimeElapsedColumn

from edge.errors import InputError, naming_os_errors
from training.data.cutting import IGNORE
from training.data.labels import DECODER_LABELS
from training.methods.table import Method

DataArgument = Annotated[
    list[Path],
    typer.Argument(metavar="DATA...", readable=False, help="Recordings, or folders of them."),
]
MarkerOption = Annotated[
    list[str] | None,
    typer.Option(
        "--marker", metavar="CODE=LABEL", help="What a marker means: 1=look_left. May be repeated."
    ),
]
MethodOption = Annotated[Method, typer.Option(help="Which published system.")]
ChannelsOption = Annotated[
    str | None, typer.Option(metavar="C3,CZ,C4", help="Other methods: use only these electrodes.")
]
EffortOption = Annotated[
    float, typer.Option(min=0.01, max=10, help="Other methods: times the usual training steps.")
]
SeedOption = Annotated[
    int, typer.Option(min=0, max=2**31, help="The same seed and data give the same model.")
]
RoundsOption = Annotated[
    int, typer.Option(min=1, help="Rounds of training, on fresh windows each.")
]


def require_train_extra() -> None:
    if missing := [name for name in ("tensorflow", "keras", "matplotlib") if not find_spec(name)]:
        raise InputError(
            f"edge-train needs the train extra ({missing[0]} is not installed). In a checkout of "
            "GlanceDrive, run ./install.sh, or: pip install '.[train]'"
        )


def channel_names(listed: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name.strip().upper() for name in listed.split(",")))


def marker_codes(pairs: list[str] | None) -> dict[str, str]:
    codes = {}
    for pair in pairs or ():
        code, _, label = pair.rpartition("=")
        if not code or label not in (*DECODER_LABELS, IGNORE):
            raise InputError(
                f"--marker {pair}: give CODE=LABEL, with {IGNORE} or one of "
                f"{', '.join(dict.fromkeys(DECODER_LABELS))}."
            )
        codes[code] = label
    return codes


@contextmanager
def folds_folder(kept: Path | None) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as scratch:
        with naming_os_errors(folder := kept or Path(scratch)):
            folder.mkdir(exist_ok=True)
        yield folder


@contextmanager
def progress_bar(description: str, total: int) -> Iterator[Callable[[], None]]:
    """Yields the function to call after each step. In a log it prints a line at each tenth."""
    console = Console(stderr=True)
    with Progress(*Progress.get_default_columns(), TimeElapsedColumn(), console=console) as bar:
        task = bar.add_task(description, total=total)

        def advance() -> None:
            bar.advance(task)
            done = int(bar.tasks[0].completed)
            if not console.is_terminal and done < total and done % max(total // 10, 1) == 0:
                console.print(f"{description}: {done} of {total}")

        yield advance
