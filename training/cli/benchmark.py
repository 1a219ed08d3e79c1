"""`edge-train benchmark`."""

from collections.abc import Callable
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from edge.cli.app import notify
from edge.cli.options import JsonOption
from edge.cli.output import print_result
from edge.errors import InputError
from training.cli.common import (
    DataArgument,
    SeedOption,
    folds_folder,
    progress_bar,
    require_train_extra,
)
from training.data.loading import load_corpus
from training.methods.cnn_lstm.recipe import Recipe


class Kind(StrEnum):
    PERSONALIZE = "personalize"
    PRACTICE = "practice"
    STOPS = "stops"
    TILT = "tilt"


def benchmark_command(
    kind: Annotated[
        Kind, typer.Argument(help="The gain of personalising, driving, stopping, or tilting.")
    ],
    data: DataArgument,
    folds: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Keep or reuse the models of evaluate --leave-out."),
    ] = None,
    runs: Annotated[int, typer.Option(min=1, help="Of each activity or ride, by each person.")] = 5,
    motion: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="tilt: recordings of heads and of a chair."),
    ] = None,
    seed: SeedOption = Recipe.seed,
    as_json: JsonOption = False,
) -> None:
    """Measure on real recordings, each person with a model that was trained without them."""
    require_train_extra()
    if (kind is Kind.TILT) != (motion is not None):
        raise InputError("the tilt benchmark needs --motion FOLDER, and the others take none.")
    corpus = load_corpus(data, notify)

    from training.benchmark import driving, personalising, stopping, tilting
    from training.evaluation.evaluate import deal_people, fold_bundles

    measures: dict[Kind, Callable[..., Any]] = {
        Kind.PERSONALIZE: personalising.measure,
        Kind.PRACTICE: driving.measure,
        Kind.STOPS: stopping.measure,
    }
    if motion:
        measures[Kind.TILT] = partial(tilting.measure, noise=tilting.load_noise(motion))
    steps = 2 * len(deal_people(corpus))
    with folds_folder(folds) as folder, progress_bar("Measuring", steps) as done:
        result = measures[kind](
            corpus, fold_bundles(corpus, Recipe(seed=seed), folder, done), runs, done
        )
    print_result(result, as_json, result.table())
