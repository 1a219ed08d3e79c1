"""`edge-train benchmark`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from edge.cli.app import notify
from edge.cli.options import JsonOption
from edge.cli.output import print_result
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


def benchmark_command(
    kind: Annotated[
        Kind, typer.Argument(help="The gain of personalising, closed-loop driving, or stopping.")
    ],
    data: DataArgument,
    folds: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Keep or reuse the models of evaluate --leave-out."),
    ] = None,
    runs: Annotated[int, typer.Option(min=1, help="Of each activity or ride, by each person.")] = 5,
    seed: SeedOption = Recipe.seed,
    as_json: JsonOption = False,
) -> None:
    """Measure on real recordings, each person with a model that was trained without them."""
    require_train_extra()
    corpus = load_corpus(data, notify)

    from training.benchmark import driving, personalising, stopping
    from training.evaluation.evaluate import deal_people, fold_bundles

    steps = 2 * len(deal_people(corpus))
    with folds_folder(folds) as folder, progress_bar("Measuring", steps) as done:
        models = fold_bundles(corpus, Recipe(seed=seed), folder, done)
        module = {Kind.PERSONALIZE: personalising, Kind.PRACTICE: driving, Kind.STOPS: stopping}
        result = module[kind].measure(corpus, models, runs, done)
    print_result(result, as_json, result.table())
