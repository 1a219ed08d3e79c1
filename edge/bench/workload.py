"""A synthetic ride to time: the real loop, with the chair standing, moving and stopping."""

import resource
from pathlib import Path
from typing import TYPE_CHECKING

from edge.control.inputs import Buttons
from edge.control.machine import Machine
from edge.control.scheme import Scheme
from edge.detect.bundle import AnyBundle, Bundle
from edge.detect.interpreter import Network
from edge.loop import Loop
from edge.matching import recogniser_for
from edge.signal.samples import Samples
from edge.signal.settings import DECISIONS_PER_S
from edge.sim.chair import SimulatedChair
from edge.sources.scripted import ScriptedSource

if TYPE_CHECKING:
    from edge.bench.decoder_workload import DecoderWorkload


class Workload:
    def __init__(self, bundle: Bundle) -> None:
        scheme = Scheme()
        chair = SimulatedChair(scheme.motion.track_width_m)
        self.loop = Loop(recogniser_for(bundle, has_gyro=True), Machine(scheme), chair)
        self.invoke = Network(bundle.model).invoke
        self._source = ScriptedSource()
        self._made = self._decided = 0

    def next_samples(self) -> Samples:
        """One decision's worth."""
        self._made += 1
        return self._source.read(self._made / DECISIONS_PER_S)

    def decide(self, samples: Samples) -> None:
        """New samples in, wheel speeds out."""
        self._decided += 1
        press = self._decided == 2 * DECISIONS_PER_S
        self.loop.tick(self._decided / DECISIONS_PER_S, samples, Buttons(start_down=press))


def workload_for(bundle: AnyBundle) -> "Workload | DecoderWorkload":
    if isinstance(bundle, Bundle):
        return Workload(bundle)
    from edge.bench.decoder_workload import DecoderWorkload  # and scipy with it

    return DecoderWorkload(bundle)


def peak_memory_mb() -> float:
    # On Linux, ru_maxrss starts from the size of the process that launched this one.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6  # macOS counts bytes
