"""What the state machine is told on each tick."""

from dataclasses import dataclass

from edge.gestures import Gesture


@dataclass(frozen=True, slots=True)
class Perception:
    gestures: tuple[Gesture, ...] = ()  # recognised on this tick
    clenched: bool = False  # a clench is still being held
    signal_fault: str | None = None
    facing_deg: float = 0.0  # the head against the chair, left positive, in a scheme that faces


@dataclass(frozen=True, slots=True)
class Buttons:
    """Levels, not edges."""

    start_down: bool = False
    stop_open: bool = False
    switch_down: bool = False
