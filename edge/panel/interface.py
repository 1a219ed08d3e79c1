"""What every panel offers."""

from collections.abc import Sequence
from typing import Protocol

from edge.control.inputs import Buttons
from edge.events import Event


class Panel(Protocol):
    """Both methods are called on every tick, and never block."""

    def read(self, now_s: float) -> Buttons: ...

    def show(self, now_s: float, events: Sequence[Event]) -> None: ...

    def close(self) -> None: ...
