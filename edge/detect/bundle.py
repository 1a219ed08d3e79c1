"""The model bundle: one zip file that holds a network and all that the runtime needs to use it."""

import hashlib
import io
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path

import msgspec
from msgspec import Struct

from edge.decoders import model as decoders
from edge.detect.clench import ClenchSettings
from edge.detect.interpreter import Network
from edge.detect.provenance import Provenance
from edge.detect.spotter import SpotterSettings
from edge.errors import InputError, require_file
from edge.files import write_atomically
from edge.gestures import LABELS
from edge.signal.samples import CHANNELS
from edge.signal.settings import SignalSettings
from edge.versions import Versioned, require_version

FORMAT_VERSION = 1
DEFAULT_BUNDLE = Path(__file__).parents[2] / "models" / "default.bundle"
_MANIFEST, _MODEL, _DECODER = "manifest.json", "model.tflite", "decoder.msgpack"
_MAX_MEMBER_BYTES = 32_000_000


class Manifest(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    format_version: int = FORMAT_VERSION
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


@dataclass(frozen=True)
class Bundle:
    manifest: Manifest
    model: bytes


AnyBundle = Bundle | decoders.DecoderBundle


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def save_bundle(bundle: AnyBundle, path: Path) -> None:
    write_atomically(path, pack_bundle(bundle))


def pack_bundle(bundle: AnyBundle) -> bytes:
    manifest = msgspec.json.format(msgspec.json.encode(bundle.manifest))
    member = _MODEL if isinstance(bundle, Bundle) else _DECODER
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in ((_MANIFEST, manifest), (member, bundle.model)):
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def load_bundle(path: Path | None = None) -> Bundle:
    """For work that only the CNN-LSTM can do."""
    bundle = load_any_bundle(path)
    if not isinstance(bundle, Bundle):
        raise InputError(
            f"{path}: is a decoder of the {bundle.manifest.method} method, and this command takes "
            "only the default method's. Try it with edge-chair replay."
        )
    return bundle


def load_any_bundle(path: Path | None = None) -> AnyBundle:
    """Read a bundle, or else the default one, and check it down to loading its network."""
    path = path or DEFAULT_BUNDLE
    require_file(path, "a model bundle")
    return unpack_bundle(path, path)


def unpack_bundle(content: Path | io.BytesIO, path: Path) -> AnyBundle:
    """`path` is for the messages."""
    try:
        with zipfile.ZipFile(content) as archive:
            text = _member(archive, _MANIFEST)
            version = msgspec.json.decode(text, type=Versioned).format_version
            require_version(path, "bundle", version, decoders.FORMAT_VERSION)
            bundle: AnyBundle
            if version == FORMAT_VERSION:
                bundle = Bundle(msgspec.json.decode(text, type=Manifest), _member(archive, _MODEL))
            else:
                manifest = msgspec.json.decode(text, type=decoders.DecoderManifest)
                bundle = decoders.DecoderBundle(manifest, _member(archive, _DECODER))
        if checksum(bundle.model) != bundle.manifest.model_sha256:
            raise ValueError("the model does not match its checksum")
        if isinstance(bundle, Bundle):
            Network(bundle.model)
        else:
            from edge.decoders.windowed import open_decoders  # and scipy with it

            open_decoders(bundle)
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
    return bundle


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    if name not in archive.namelist():
        raise ValueError(f"it holds no {name}")
    if archive.getinfo(name).file_size > _MAX_MEMBER_BYTES:
        raise ValueError(f"{name} is over the limit of {_MAX_MEMBER_BYTES // 1_000_000} MB")
    with archive.open(name) as member:
        return member.read(_MAX_MEMBER_BYTES)
