"""Where a bundle came from."""

from msgspec import Struct


class Provenance(Struct, frozen=True):
    created: str
    software: dict[str, str]
    recipe: dict[str, float]
    people: tuple[str, ...]  # everyone whose signals the network has seen
    data_sha256: dict[str, str]
    curves: dict[str, list[float]]  # one value a round of training
