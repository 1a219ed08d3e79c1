import numpy as np
from ai_edge_litert import schema_py_generated as schema

from edge.diagnostics.bench.baseline import BASELINE_MODEL, Baseline
from edge.diagnostics.bench.workload import Workload
from edge.recognition.loading import load_bundle
from edge.signal.window import remove_dc, trace_of
from tests.support.files import ROOT, command, json_lines
from tests.support.signals import synthetic


def test_bench_prints_one_object_with_the_three_medians():
    (result,) = json_lines(command("edge-chair", "bench", "--decisions", 60, "--json"))
    for name in (
        "decision_ms",
        "invoke_ms",
        "baseline_ms",
        "decision_p99_ms",
        "memory_mb",
        "startup_s",
    ):
        assert result[name] > 0


def test_the_timed_decisions_are_real_ones_that_move_the_chair(bundle):
    workload, visited = Workload(bundle), set()
    for _ in range(16 * 16):
        workload.decide(workload.next_samples())
        visited.add(workload.loop.machine.state)
    assert visited == {"off", "ready", "pending", "forward"}


def test_the_baseline_prepares_the_same_signal_and_has_two_fused_lstms(bundle):
    samples, settings = synthetic(3, {0.5: "head_left"}), bundle.manifest.signal
    theirs, ours = Baseline(settings).window(samples), remove_dc(trace_of(samples, settings))
    assert np.corrcoef(theirs[:-3].ravel(), ours[3:].ravel())[0, 1] > 0.98
    model = schema.ModelT.InitFromPackedBuf(BASELINE_MODEL.read_bytes(), 0)
    codes = [model.operatorCodes[op.opcodeIndex].builtinCode for op in model.subgraphs[0].operators]
    assert codes.count(schema.BuiltinOperator.UNIDIRECTIONAL_SEQUENCE_LSTM) == 2


def test_a_decoders_timed_decisions_are_real_ones():
    workload = Workload(load_bundle(ROOT / "tests" / "bundles" / "format_2.bundle"))
    answers = []
    for _ in range(48):  # until its window is full
        workload.decide(workload.next_samples())
    for _ in range(5):
        workload.decide(workload.next_samples())
        answers.append(workload.recogniser.confidences()["left_hand"])
    assert len(set(answers)) == 5
    assert workload.loop.signal_good
