"""`edge-chair bench`."""

from typing import Annotated

import msgspec
import typer

from edge.cli.options import JsonOption, ModelOption
from edge.diagnostics.bench.measure import measure


def bench_command(
    model: ModelOption = None,
    decisions: Annotated[int, typer.Option(min=1, help="How many to time.")] = 2000,
    as_json: JsonOption = False,
) -> None:
    """Time a decision on this machine, beside the published pipeline."""
    result = measure(model, decisions)
    if as_json:
        print(msgspec.json.encode(result).decode())
        return
    print(f"{result.decisions} decisions on synthetic signals; {result.machine}")
    print(f"{'':44}{'median':>9}{'p99':>12}")
    for title, median_ms, p99_ms in (
        ("Decision: samples in, wheel speeds out", result.decision_ms, result.decision_p99_ms),
        ("  its model alone", result.invoke_ms, result.invoke_p99_ms),
        ("The paper's pipeline", result.baseline_ms, result.baseline_p99_ms),
    ):
        print(f"{title:44}{median_ms:6.3f} ms{p99_ms:9.3f} ms")
    print(f"{'  its model alone':44}{result.baseline_invoke_ms:6.3f} ms")
    print(f"A decision is {result.speedup:.1f} times as fast as the paper's pipeline.")
    busy = result.decision_ms * result.decisions_per_s / 1000
    print(f"At {result.decisions_per_s:g} decisions a second, that is {busy:.1%} of one core.")
    print(f"Peak memory {result.memory_mb:.0f} MB. Start-up {result.startup_s:.2f} s.")
