"""`edge-train personalize`."""

import datetime
import shlex
from pathlib import Path
from typing import Annotated

import msgspec
import typer

from edge.bundles.file import pack_bundle
from edge.cli.app import notify, printable
from edge.cli.options import JsonOption, RiderOption
from edge.cli.output import print_table
from edge.control.scheme import Mapping
from edge.dashboard.words import spoken
from edge.errors import InputError
from edge.recognition.loading import load_cnn_lstm
from edge.storage.files import require_writable, write_atomically
from edge.storage.riders import checked_name, make_rider_folder, rider_folder
from training.cli.common import (
    MarkerOption,
    SeedOption,
    marker_codes,
    progress_bar,
    require_train_extra,
)
from training.data.corpus import Corpus
from training.data.loading import load_corpus
from training.personal.personalize import Comparison, personalize, require_enough
from training.personal.remap import as_settings, remap


def personalize_command(
    data: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[DATA]...", readable=False, help="By default, the rider's folder."),
    ] = None,
    rider: RiderOption = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="BUNDLE", readable=False, help="By default, in the rider's folder."),
    ] = None,
    model: Annotated[
        Path | None, typer.Option(metavar="BUNDLE", readable=False, help="Start from this bundle.")
    ] = None,
    marker: MarkerOption = None,
    seed: SeedOption = 0,
    as_json: JsonOption = False,
) -> None:
    """Adapt the model to one rider's recordings, and say which gestures work for them."""
    require_train_extra()
    name = None if rider is None else checked_name(rider)
    if not data:
        if name is None or not rider_folder(name).is_dir():
            raise InputError("no recording was found. Give DATA, or a --rider who has recorded.")
        data = [rider_folder(name)]
    base = load_cnn_lstm(model)
    corpus = _one_person(load_corpus(data, notify, marker_codes(marker)), name)
    require_enough(corpus)
    if out is None:
        now = datetime.datetime.now()
        out = rider_folder(name or corpus.people[0]) / f"{now:%Y-%m-%d-%H%M%S}.bundle"
        make_rider_folder(out.parent)
    require_writable(out)
    if any(out.exists() and out.samefile(path) for path in data):
        raise InputError(f"{out}: is one of the recordings. Give another name for the bundle.")
    from training.personal.tune import ROUNDS

    with progress_bar("Tuning", ROUNDS) as advance:
        bundle, comparison = personalize(base, corpus, seed, advance)
    write_atomically(out, pack_bundle(bundle), private=True)
    mapping = remap([gesture for gesture, result in comparison.gestures.items() if result.works])
    if as_json:
        fields = msgspec.to_builtins(comparison) | {"bundle": str(out), "mapping": mapping}
        print(msgspec.json.encode(fields).decode())
    else:
        _explain(comparison, mapping)
        print(printable(f"Next: {shlex.join(['edge-chair', 'install', str(out)])}"))


def _one_person(corpus: Corpus, name: str | None) -> Corpus:
    spellings = {person.casefold() for person in corpus.people}
    wanted = next(iter(spellings)) if len(spellings) == 1 else (name or "").casefold()
    if wanted not in spellings:
        raise InputError(
            f"the recordings are of {', '.join(corpus.people[:12])}. Choose one with --rider."
        )
    return corpus.as_one([person for person in corpus.people if person.casefold() == wanted])


def _explain(comparison: Comparison, mapping: Mapping | None) -> None:
    rows = [["Gesture", "Held back: before", "Held back: tuned", "All takes, now", "Works"]]
    for gesture, one in comparison.gestures.items():
        counts = [f"{n} of {one.held_back}" for n in (one.found_before, one.found_tuned)]
        verdict = "yes" if one.works else "NO" if one.takes else "not recorded"
        rows.append([spoken(gesture), *counts, f"{one.found_now} of {one.takes}", verdict])
    rows.append(["false or wrong", str(comparison.false_before), str(comparison.false_tuned)])
    print_table(rows)
    if comparison.kept == "tuned":
        print("The tuned network did at least as well on the takes held back, and is kept.")
    else:
        print("The tuned network did worse on the takes held back, so the one before is kept.")
    print(f"The clench threshold is {comparison.clench_threshold_uv:g} µV.")
    if mapping is None:
        print("Too few gestures work to drive with. Refit the headband, and record again.")
    elif mapping != Mapping():
        print("To use only the gestures that work, put this in the chair's settings:\n")
        print(as_settings(mapping))
