"""The measurements of `edge-chair bench`."""

import platform
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from msgspec import Struct

from edge.bundles.file import DEFAULT_BUNDLE
from edge.diagnostics.bench.workload import Workload, peak_memory_mb
from edge.recognition.loading import load_bundle
from edge.signal.settings import DECISIONS_PER_S
from edge.sources.synthetic import SyntheticSource

_BLOCK = 50  # contestants take turns, so that a busy or throttled spell slows them all
_WINDOW_HOPS = 3 * DECISIONS_PER_S


class Bench(Struct, frozen=True):
    """Times are medians, unless they say p99."""

    decision_ms: float
    decision_p99_ms: float
    invoke_ms: float
    invoke_p99_ms: float
    baseline_ms: float
    baseline_p99_ms: float
    baseline_invoke_ms: float
    speedup: float
    memory_mb: float
    startup_s: float
    decisions: int
    decisions_per_s: float
    machine: str


def measure(model: Path | None, decisions: int) -> Bench:
    bundle = load_bundle(model)
    workload = Workload(bundle)
    for _ in range(_WINDOW_HOPS):
        workload.decide(workload.next_samples())
    last_3_s = SyntheticSource().read(3)
    memory_mb = peak_memory_mb()

    from edge.diagnostics.bench.baseline import (
        Baseline,  # after the memory is read: scipy is its cost alone
    )

    baseline = Baseline(bundle.manifest.signal)
    times_ms: dict[str, list[float]] = {}

    def time_block(name: str, call: Callable[..., object], jobs: list[tuple[object, ...]]) -> None:
        for job in jobs:
            began_s = time.perf_counter()
            call(*job)
            times_ms.setdefault(name, []).append(1000 * (time.perf_counter() - began_s))

    for first in range(0, decisions, _BLOCK):
        count = min(_BLOCK, decisions - first)
        time_block("decision", workload.decide, [(workload.next_samples(),) for _ in range(count)])
        time_block("invoke", workload.recogniser.method.invoke, [()] * count)
        time_block("baseline", baseline.decide, [(last_3_s,)] * count)
        time_block("baseline_invoke", baseline.network.invoke, [()] * count)

    def percentile(name: str, level: int) -> float:
        return round(float(np.percentile(times_ms[name], level)), 4)

    recogniser = workload.recogniser
    return Bench(
        decision_ms=percentile("decision", 50),
        decision_p99_ms=percentile("decision", 99),
        invoke_ms=percentile("invoke", 50),
        invoke_p99_ms=percentile("invoke", 99),
        baseline_ms=percentile("baseline", 50),
        baseline_p99_ms=percentile("baseline", 99),
        baseline_invoke_ms=percentile("baseline_invoke", 50),
        speedup=round(percentile("baseline", 50) / percentile("decision", 50), 2),
        memory_mb=round(memory_mb, 1),
        startup_s=round(_startup_s(model or DEFAULT_BUNDLE), 2),
        decisions=decisions,
        decisions_per_s=round(recogniser.montage.rate_hz / recogniser.decision_samples, 1),
        machine=f"{platform.machine()}, Python {platform.python_version()}",
    )


def _startup_s(model: Path) -> float:
    """A new process that imports the whole command, loads the bundle and makes a first tick."""
    program = (
        f"import sys, pathlib, edge.cli.main; from {__name__} import Workload, load_bundle;"
        "load = Workload(load_bundle(pathlib.Path(sys.argv[1])));"
        "load.decide(load.next_samples())"
    )
    began_s = time.perf_counter()
    subprocess.run([sys.executable, "-P", "-c", program, model], check=True)
    return time.perf_counter() - began_s
