"""What every source offers to the live chair."""

from typing import Protocol

from edge.signal.samples import Samples


class Source(Protocol):
    has_gyro: bool
    ends_s: float  # infinite, but for a file

    @property
    def problem(self) -> str | None:
        """Why no samples are coming, and the remedy."""

    @property
    def battery_percent(self) -> int | None: ...

    def read(self, now_s: float) -> Samples:
        """Whatever has arrived since the last call. Never blocks."""

    def close(self) -> None: ...
