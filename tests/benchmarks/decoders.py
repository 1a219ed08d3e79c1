"""The time of one decision of each decoder's bundle that is named."""

import sys
import time
from pathlib import Path

import numpy as np

from edge.decoders.recogniser import open_decoders
from edge.detect.bundle import load_any_bundle

if __name__ == "__main__":
    for name in sys.argv[1:]:
        bundle = load_any_bundle(Path(name))
        decoders, times_ms = open_decoders(bundle), []
        shape = (1, len(bundle.manifest.montage.channels), max(one.samples for one in decoders))
        for window in np.random.default_rng(0).normal(0, 10, (200, *shape)).astype(np.float32):
            began_s = time.process_time()
            for decoder in decoders:
                decoder.probabilities(window)
            times_ms.append(1000 * (time.process_time() - began_s))
        print(f"{name}, {shape[1]} channels: {np.median(times_ms):.1f} ms")
