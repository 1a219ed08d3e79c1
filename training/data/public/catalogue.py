"""Which files make up the public sets, and on what terms."""

import csv
from pathlib import Path, PurePosixPath
from typing import Annotated

import msgspec
from msgspec import Meta, Struct

from edge.errors import InputError, require_file
from edge.recordings.cells import split
from edge.recordings.table import open_table
from edge.storage.text import open_text

GESTURES = "NickAmvazas/Muse_2_Project"
CLENCHES = "1liale/NatHacks_Race_Simulator"
IDLE_STUDY = "NeuroTechX/eeg-notebooks_v0.1"
_NO_LICENCE = "No licence is stated: ask before passing on the files, or selling a model of them."
PUBLIC_SETS = {
    GESTURES: f"Gestures, by N. Amvazas (Amvazas et al. 2023). {_NO_LICENCE}",
    CLENCHES: f"Clenches and winks, by that repository's authors. {_NO_LICENCE}",
    IDLE_STUDY: "The cueing study, by NeuroTechX. BSD-3-Clause: keep their notice with any copy.",
}


class Original(Struct, frozen=True):
    repository: str
    commit: Annotated[str, Meta(pattern="^[0-9a-f]{40}$")]
    path: str
    sha256: Annotated[str, Meta(pattern="^[0-9a-f]{64}$")]

    def __post_init__(self) -> None:
        if self.repository not in PUBLIC_SETS:
            raise ValueError(f"{self.repository} is none of {', '.join(PUBLIC_SETS)}")
        path = PurePosixPath(self.path)
        if path.is_absolute() or ".." in path.parts or not path.name or not self.path.isprintable():
            raise ValueError(f"{self.path} is no file inside its repository")


def read_manifest(path: Path | None = None) -> list[Original]:
    path = path or Path(__file__).with_name("manifest.csv")
    require_file(path, "a list of files")
    remedy = "Give rows of repository,commit,path,sha256, under that header."
    if (table := open_table(path, ["repository"])) is None:
        raise InputError(f"{path}: has no such header. {remedy}")
    try:
        with open_text(path) as file:
            rows = [split(line, table.delimiter) for line in file][table.header_line :]
        named = [dict(zip(table.names, row, strict=False)) for row in rows if any(row)]
        originals = msgspec.convert(named, list[Original])
    except (csv.Error, msgspec.ValidationError) as error:
        raise InputError(f"{path}: {error}. {remedy}") from error
    if not originals:
        raise InputError(f"{path}: lists no file. {remedy}")
    return originals
