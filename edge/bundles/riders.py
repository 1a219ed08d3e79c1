"""The bundles in a rider's folder, each named by when it was made."""

import datetime
from pathlib import Path

from edge.storage.riders import make_rider_folder, rider_folder


def new_bundle_path(rider: str) -> Path:
    make_rider_folder(rider_folder(rider))
    return rider_folder(rider) / f"{datetime.datetime.now():%Y-%m-%d-%H%M%S}.bundle"


def newest_bundle_path(rider: str) -> Path | None:
    return max(rider_folder(rider).glob("[0-9]*.bundle"), default=None)
