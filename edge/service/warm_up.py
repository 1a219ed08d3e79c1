"""For the installer: shows that a release works, and leaves compiled all that the chair loads."""

import importlib

from edge.bundles.file import DEFAULT_BUNDLE
from edge.runtime.installing import vet_bundle
from edge.sources.liblsl import load_pylsl

_LOADED_LATER = (
    "edge.cli.main",
    "edge.dashboard.server",
    "edge.recognition.windowed.method",
    "edge.panel.gpio",
    "edge.sources.muse_child",
    "firmware_bridge.drives.bridge",
    "gpiozero.pins.lgpio",
    "bleak.backends.bluezdbus.client",
    "bleak.backends.bluezdbus.scanner",
    "muselsl.lsl_outlet",
    "muselsl.muse",
)

if __name__ == "__main__":
    load_pylsl()
    for name in _LOADED_LATER:
        importlib.import_module(name)
    vet_bundle(DEFAULT_BUNDLE)
