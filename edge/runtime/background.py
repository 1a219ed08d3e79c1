"""Handing slow work to a thread, so that it can never hold up the control loop."""

import threading
from collections import deque
from collections.abc import Callable
from typing import Generic, TypeVar

Item = TypeVar("Item")


class Background(Generic[Item]):
    """Calls `handle` with what has gathered, every `period_s`. Past `capacity`, the oldest go."""

    def __init__(
        self, handle: Callable[[list[Item]], None], period_s: float, capacity: int
    ) -> None:
        self._handle, self._period_s = handle, period_s
        self._items: deque[Item] = deque(maxlen=capacity)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def put(self, item: Item) -> None:
        self._items.append(item)

    def close(self) -> None:
        """Finish what is waiting, unless the work is stuck."""
        self._closing.set()
        self._thread.join(3)

    def _work(self) -> None:
        closing = False
        while not closing:
            closing = self._closing.wait(self._period_s)
            if batch := [self._items.popleft() for _ in range(len(self._items))]:
                self._handle(batch)
