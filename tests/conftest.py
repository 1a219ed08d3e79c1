import os
from pathlib import Path

import pytest
from hypothesis import settings

from edge.detect.bundle import load_bundle
from tests.support.files import ROOT

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings."""
    folder = Path(os.environ.get("GLANCEDRIVE_DATA", ROOT.parent / "shared" / "data"))
    if not (folder / "gestures" / "muse2.npz").is_file():
        reason = f"no real recordings in {folder}; set GLANCEDRIVE_DATA to their folder"
        if os.environ.get("CI", "").lower() not in ("", "0", "false"):
            pytest.fail(reason)
        pytest.skip(reason)
    return folder


@pytest.fixture(scope="session")
def bundle():
    return load_bundle()


@pytest.fixture(scope="session")
def gesture_corpus(data):
    from training.corpus import load_corpus

    return load_corpus([data / "gestures"])
