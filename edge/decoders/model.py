"""What a decoder's bundle holds."""

from dataclasses import dataclass
from typing import Annotated, Literal

from msgspec import Meta, Struct

from edge.control.scheme import SchemeKind
from edge.decoders.steps import Chain, StoredArray
from edge.detect.blinks import COUNTED, BlinkShape
from edge.detect.provenance import Provenance
from edge.gestures import Gesture, gesture_named
from edge.signal.samples import Montage

FORMAT_VERSION = 2
Probability = Annotated[float, Meta(ge=0.5, le=1)]


class Head(Struct, frozen=True, forbid_unknown_fields=True):
    """One classifier, over a sliding window of some of the channels."""

    features: Literal[
        "band_covariances", "spectrum_statistics", "band_energies", "waveform", "wavelet_images"
    ]
    channels: Annotated[tuple[str, ...], Meta(min_length=1)]
    window_s: Annotated[float, Meta(ge=0.5, le=5)]
    labels: Annotated[tuple[str, ...], Meta(min_length=2)]  # those that name no gesture do nothing
    threshold: Probability = 0.8
    stop_threshold: Probability = 0.6
    hold_decisions: Annotated[int, Meta(ge=1, le=8)] = 3
    blinks: BlinkShape | None = None  # for counting its double or triple blink

    def __post_init__(self) -> None:
        if self.blinks is None and set(self.labels) & set(COUNTED):
            raise ValueError("a classifier knows blinks, and does not say how to count them")
        if self.blinks and not set(self.blinks.channels) <= set(self.channels):
            raise ValueError("blinks are counted on a channel that their classifier does not read")


class Weights(Struct, frozen=True, forbid_unknown_fields=True):
    chains: Annotated[tuple[Chain, ...], Meta(min_length=1)]
    feature_arrays: dict[str, StoredArray] = {}


class DecoderModel(Struct, frozen=True, forbid_unknown_fields=True):
    heads: tuple[Weights, ...]
    facing: Weights | None = None  # for the camera


class DecoderManifest(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    format_version: int = FORMAT_VERSION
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


@dataclass(frozen=True)
class DecoderBundle:
    manifest: DecoderManifest
    model: bytes  # a `DecoderModel`, as MessagePack

    @property
    def gestures(self) -> set[Gesture]:
        named = (gesture_named(label) for head in self.manifest.heads for label in head.labels)
        return set(filter(None, named))
