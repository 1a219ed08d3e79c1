"""Running `edge-train` in a process of its own, without waiting for TensorFlow to load again."""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["training.cli.main", "training.backend", "sklearn.ensemble"])


def _run(line, environment, folder, outputs):
    os.nice(10)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for descriptor, path in enumerate(outputs, start=1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), descriptor)
    from training.cli.main import main

    sys.argv = line
    main()


def run_preloaded(line, cwd=None):
    with tempfile.TemporaryDirectory() as scratch:
        outputs = [Path(scratch, name) for name in ("out", "err")]
        process = _FORKS.Process(target=_run, args=(line, {**os.environ}, cwd or ".", outputs))
        process.start()
        process.join()
        return subprocess.CompletedProcess(line, process.exitcode, *map(Path.read_text, outputs))
