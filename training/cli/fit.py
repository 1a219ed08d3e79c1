"""`edge-train fit`."""

from pathlib import Path
from typing import Annotated

import typer

from edge.cli.app import notify, printable
from edge.detect.bundle import save_bundle
from edge.files import require_writable
from training.cli.common import (
    DataArgument,
    MarkerOption,
    RoundsOption,
    SeedOption,
    marker_codes,
    progress_bar,
    require_train_extra,
)
from training.corpus import load_corpus
from training.labels import IDLE
from training.recipe import Recipe


def fit_command(
    data: DataArgument,
    out: Annotated[Path, typer.Option(metavar="BUNDLE", readable=False, help="The file to write.")],
    without: Annotated[
        list[str] | None,
        typer.Option(metavar="PERSON", help="Keep this person out of training. May be repeated."),
    ] = None,
    marker: MarkerOption = None,
    seed: SeedOption = Recipe.seed,
    rounds: RoundsOption = Recipe.rounds,
) -> None:
    """Train the CNN-LSTM for a stream, and write it as an int8 bundle."""
    require_train_extra()
    require_writable(out)
    corpus = load_corpus(data, notify, marker_codes(marker)).without(without or ())

    from training.fit import fit
    from training.material import require_every_class

    require_every_class(corpus)
    if not corpus.labelled(IDLE):
        notify(f"no recording is labelled {IDLE}, so expect many false gestures")
    with progress_bar("Training", rounds) as advance:
        bundle = fit(corpus, Recipe(seed=seed, rounds=rounds), advance)
    save_bundle(bundle, out)
    scores = bundle.manifest.scores
    print(
        f"Wrote {printable(str(out))}, trained on {len(corpus.people)} people.\n"
        f"Export check: int8 {scores['export_check_int8_accuracy']:.1%} right, float "
        f"{scores['export_check_float_accuracy']:.1%}. These windows come from the training "
        "people, and say nothing about a new rider."
    )
