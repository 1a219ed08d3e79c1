"""A bundle as a zip file. Nothing else knows that there are two formats."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar

import msgspec
from msgspec import Struct
from msgspec.structs import asdict

from edge.bundles.bundle import CNN_LSTM, Bundle, Manifest, Provenance, checksum
from edge.bundles.decoder import Head
from edge.bundles.tuning import ClenchSettings, SpotterSettings
from edge.control.scheme import SchemeKind
from edge.errors import InputError
from edge.gestures import LABELS
from edge.signal.samples import CHANNELS, Montage
from edge.signal.settings import SignalSettings
from edge.storage.files import write_atomically
from edge.storage.versions import Versioned, require_version

DEFAULT_BUNDLE = Path(__file__).parents[2] / "models" / "default.bundle"
_MANIFEST = "manifest.json"
_MAX_MEMBER_BYTES = 32_000_000


class _Format1(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    MODEL: ClassVar[str] = "model.tflite"
    format_version: int = 1
    labels: tuple[str, ...]
    channels: tuple[str, ...]
    signal: SignalSettings
    spotter: SpotterSettings
    clench: ClenchSettings
    model_sha256: str
    provenance: Provenance
    scores: dict[str, float]

    def __post_init__(self) -> None:
        if sorted(self.labels) != sorted(LABELS):
            raise ValueError(f"its labels must be {', '.join(LABELS)}")
        if self.channels != CHANNELS:
            raise ValueError(f"its channels must be {', '.join(CHANNELS)}")


class _Format2(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    MODEL: ClassVar[str] = "decoder.msgpack"
    format_version: int = 2
    method: str
    scheme: SchemeKind
    montage: Montage
    heads: tuple[Head, ...]
    model_sha256: str
    provenance: Provenance
    scores: dict[str, float]

    def __post_init__(self) -> None:
        if any(not set(head.channels) <= set(self.montage.channels) for head in self.heads):
            raise ValueError("a classifier reads a channel that the montage lacks")


def save_bundle(bundle: Bundle, path: Path) -> None:
    write_atomically(path, pack_bundle(bundle))


def pack_bundle(bundle: Bundle) -> bytes:
    kind = _Format1 if bundle.manifest.method == CNN_LSTM else _Format2
    stored = kind(**_fields_of(kind, asdict(bundle.manifest) | {"channels": CHANNELS}))
    manifest, buffer = msgspec.json.format(msgspec.json.encode(stored)), io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in ((_MANIFEST, manifest), (kind.MODEL, bundle.model)):
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def unpack_bundle(content: Path | io.BytesIO, path: Path) -> Bundle:
    """`path` is for the messages. The model is checked against its checksum, but is not run."""
    with naming_corruption(path), zipfile.ZipFile(content) as archive:
        text = _member(archive, _MANIFEST)
        version = msgspec.json.decode(text, type=Versioned).format_version
        require_version(path, "bundle", version, 2)
        kind: Any = _Format1 if version == 1 else _Format2
        manifest = Manifest(**_fields_of(Manifest, asdict(msgspec.json.decode(text, type=kind))))
        model = _member(archive, kind.MODEL)
        if checksum(model) != manifest.model_sha256:
            raise ValueError("the model does not match its checksum")
    return Bundle(manifest, model)


@contextmanager
def naming_corruption(path: Path) -> Iterator[None]:
    try:
        yield
    except (
        zipfile.BadZipFile,
        zlib.error,
        msgspec.DecodeError,
        EOFError,
        OSError,
        RuntimeError,
        ValueError,
    ) as error:
        cause = " ".join(str(error).split())
        raise InputError(
            f"{path}: the model bundle is corrupt, or is not a bundle ({cause}). "
            "Copy it again, or build it again with edge-train fit."
        ) from error


def _fields_of(kind: type[Struct], values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name in kind.__struct_fields__}


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    if name not in archive.namelist():
        raise ValueError(f"it holds no {name}")
    if archive.getinfo(name).file_size > _MAX_MEMBER_BYTES:
        raise ValueError(f"{name} is over the limit of {_MAX_MEMBER_BYTES // 1_000_000} MB")
    with archive.open(name) as member:
        return member.read(_MAX_MEMBER_BYTES)
