"""The demo: a scripted rider's synthetic signals drive the simulated chair along a route."""

from collections.abc import Iterator

from edge.control.scheme import Scheme
from edge.detect.bundle import Bundle
from edge.detect.recogniser import Recogniser
from edge.events import Event, GestureEvent
from edge.replay import Ride
from edge.sim.chair import Pose
from edge.sim.rider import Point, Rider
from edge.sources.synthetic import SyntheticHeadband

ROUTE: tuple[Point, ...] = ((3.5, 0.0), (3.5, 2.5), (6.5, 3.0))  # ahead, left, then right
_GIVE_UP_S = 300


class Demo:
    def __init__(self, bundle: Bundle, scheme: Scheme, seed: int = 0) -> None:
        self.path: list[Pose] = []
        self.gestures: list[tuple[Pose, str]] = []
        self._ride = Ride(Recogniser(bundle, has_gyro=True), scheme)
        self._rider = Rider(ROUTE, scheme)
        self._headband = SyntheticHeadband(seed)

    @property
    def arrived(self) -> bool:
        return not self._rider.remaining

    def run(self) -> Iterator[Event]:
        ride, chair = self._ride, self._ride.chair
        while not self.arrived and ride.now_s < _GIVE_UP_S:
            if gesture := self._rider.act(ride.now_s, chair.pose):
                self._headband.perform(gesture, ride.now_s)
            for event in ride.tick(self._headband.read(ride.now_s, chair.yaw_rate_dps)):
                self._rider.notice(event)
                if isinstance(event, GestureEvent):
                    self.gestures.append((chair.pose, event.name))
                yield event
            if not self.path or self.path[-1] != chair.pose:
                self.path.append(chair.pose)
        yield ride.summary()
