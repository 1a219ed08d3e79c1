"""From a bundle's file to a recogniser that runs it."""

from pathlib import Path

from edge.bundles.bundle import CNN_LSTM, Bundle
from edge.bundles.file import DEFAULT_BUNDLE, naming_corruption, unpack_bundle
from edge.errors import InputError, require_file
from edge.recognition.cnn_lstm.method import CnnLstm
from edge.recognition.recogniser import Recogniser


def recogniser_for(bundle: Bundle, has_gyro: bool) -> Recogniser:
    if bundle.manifest.method == CNN_LSTM:
        return Recogniser(CnnLstm(bundle), has_gyro)
    # Only here, so that the default path never pays for scipy.
    from edge.recognition.windowed.method import Windowed, open_decoders

    return Recogniser(Windowed(bundle.manifest.montage, open_decoders(bundle)), has_gyro)


def load_bundle(path: Path | None = None) -> Bundle:
    """Read a bundle, or else the default one, and check it down to loading its model."""
    path = path or DEFAULT_BUNDLE
    require_file(path, "a model bundle")
    return runnable(unpack_bundle(path, path), path)


def runnable(bundle: Bundle, path: Path) -> Bundle:
    with naming_corruption(path):
        recogniser_for(bundle, has_gyro=False)
    return bundle


def load_cnn_lstm(path: Path | None) -> Bundle:
    """For work that only the default method can do."""
    bundle = load_bundle(path)
    if bundle.manifest.method != CNN_LSTM:
        raise InputError(
            f"{path}: is a decoder of the {bundle.manifest.method} method, and this command takes "
            "only the default method's. Try it with edge-chair replay."
        )
    return bundle
