"""How often the posture guard would stop a chair, on recordings of heads in everyday motion.

python -m tests.benchmarks.posture DATA/motion/everyday DATA/motion/eating
"""

import sys
from collections import Counter
from pathlib import Path

import numpy as np

from edge.recognition.posture import PostureGuard
from edge.settings.schema import Settings
from edge.signal.samples import GYRO_RATE_HZ, Chunk


def accelerometer(path):
    with np.load(path, allow_pickle=False) as file:
        rows = np.concatenate(list(file["signal"]), axis=1).T * file["scale"]
        columns = [list(file["channels"]).index(f"ACC_{axis}") for axis in "XYZ"]
        own_s = np.arange(len(rows)) / float(file["rate_hz"])
    t_s = np.arange(0, own_s[-1], 1 / GYRO_RATE_HZ)
    return Chunk(t_s, np.column_stack([np.interp(t_s, own_s, rows[:, at]) for at in columns]))


def stops(acc):
    """Neutral is the file's median: at its start, people are bent over the recorder."""
    guard, count = PostureGuard(Settings().scheme.posture.fallen_deg), 0
    guard.neutral = tuple(np.median(acc.values, axis=0))
    for at in range(0, len(acc), 4):
        was_fallen = guard.fallen
        guard.update(acc[at : at + 4], started=True, signal_good=True)
        count += guard.fallen and not was_fallen
    return count


if __name__ == "__main__":
    for folder in map(Path, sys.argv[1:]):
        counts, minutes = Counter(), Counter()
        for path in sorted(folder.glob("*.npz")):
            acc, activity = accelerometer(path), path.stem.split("_", 1)[-1]
            for name in (activity, "all"):
                counts[name] += stops(acc)
                minutes[name] += acc.t_s[-1] / 60
        for name, length in minutes.items():
            print(f"{folder.name}, {name}: {counts[name]} stops in {length:.0f} minutes")
