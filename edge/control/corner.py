"""Offering a turn on the move. Riders look around, so a head turn alone steers nothing."""

import math

# From the offer's sound. A gesture that is reported sooner had begun before it.
ANSWER_S = (0.75, 4.0)


class CornerOffer:
    def __init__(self) -> None:
        self._way = 0
        self._asked_s = -math.inf

    def stands(self, now_s: float) -> bool:
        return self._way != 0 and now_s - self._asked_s <= ANSWER_S[1]

    def ask(self, now_s: float, way: int) -> bool:
        """1 is left, -1 is right. One head turn after another is a look around, and gets none."""
        alone = now_s - self._asked_s > ANSWER_S[1]
        self._way, self._asked_s = (way if alone else 0), now_s
        return self._way != 0

    def close(self, now_s: float, answered: bool) -> int:
        """Any gesture ends the offer. Returns the way to turn, or 0."""
        taken = answered and self.stands(now_s) and now_s - self._asked_s >= ANSWER_S[0]
        way, self._way = self._way, 0
        return way if taken else 0
