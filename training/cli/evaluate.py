"""`edge-train evaluate`."""

from pathlib import Path
from typing import Annotated

import typer

from edge.cli.app import notify
from edge.cli.options import JsonOption, ModelOption
from edge.cli.output import print_result
from edge.errors import InputError
from edge.recognition.loading import load_bundle
from edge.storage.files import require_writable, write_atomically
from training.cli.common import (
    DataArgument,
    MarkerOption,
    RoundsOption,
    SeedOption,
    folds_folder,
    marker_codes,
    progress_bar,
    require_train_extra,
)
from training.data.loading import load_corpora, load_corpus
from training.methods.cnn_lstm.recipe import Recipe


def evaluate_command(
    data: DataArgument,
    model: ModelOption = None,
    leave_out: Annotated[
        bool,
        typer.Option(
            "--leave-out", help="Train a model without each person, and score them on it."
        ),
    ] = False,
    folds: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="With --leave-out: keep those models, or reuse them."),
    ] = None,
    report: Annotated[
        Path, typer.Option(metavar="FILE", readable=False, help="Where to write the HTML report.")
    ] = Path("report.html"),
    marker: MarkerOption = None,
    seed: SeedOption = Recipe.seed,
    rounds: RoundsOption = Recipe.rounds,
    as_json: JsonOption = False,
) -> None:
    """Play recordings as streams through the runtime, and score what it reports."""
    require_train_extra()
    if leave_out and model:
        raise InputError("--leave-out trains its own models. Leave out --model.")
    if not leave_out and (folds or (seed, rounds) != (Recipe.seed, Recipe.rounds)):
        raise InputError("--folds, --seed and --rounds are for training. Add --leave-out.")
    require_writable(report)
    bundle = load_bundle(model)

    from training.evaluation import evaluate
    from training.evaluation.report import render_report, seen_warning
    from training.evaluation.summary import (
        commands_table,
        gesture_table,
        headline_table,
        people_table,
        summarise,
    )

    if bundle.manifest.taught:
        corpus = evaluate.corpus_for(bundle, load_corpora(data, notify, marker_codes(marker)))
    else:
        corpus = load_corpus(data, notify, marker_codes(marker))
    if leave_out:
        steps = len(evaluate.deal_people(corpus)) + 2 * len(corpus.people)
        with folds_folder(folds) as folder, progress_bar("Evaluating", steps) as done:
            evaluation = evaluate.leave_out(corpus, Recipe(seed=seed, rounds=rounds), folder, done)
    else:
        with progress_bar("Evaluating", len(corpus.people)) as done:
            everyone = {tuple(corpus.people): bundle}
            evaluation = evaluate.Evaluation(evaluate.play_people(corpus, everyone, done))
    if not evaluate.all_played(evaluation.folds):
        raise InputError("the recordings hold no gesture, clench or idle trial to score. Add some.")

    summary = summarise(evaluation)
    people = people_table(summary, ("found", "wrong"))
    tables = commands_table(summary), headline_table(summary), gesture_table(summary), people
    print_result(summary, as_json, *tables)
    write_atomically(report, render_report(evaluation, summary).encode(), private=True)
    if summary.seen_in_training:
        notify(seen_warning(summary))
    notify(f"the report is in {report}")
