"""A recording sitting on a simulated clock, with a headband that answers the cues."""

from edge.dashboard.screen import Screen
from edge.dashboard.view import Order
from edge.recognition.loading import recogniser_for
from edge.signal.samples import MUSE, Samples
from training.record.plan import CUES
from training.record.recorder import Phase, Recorder
from training.record.store import Store

ASKED = {cue.words: label for label, cue in CUES.items()}


class Sitting:
    """Stands in for the source and for the line to the page."""

    has_gyro, problem, battery_percent = True, None, None

    def __init__(self, path, plan, bundle, headband, answer=lambda asked: asked, rider="Ann"):
        self.store = Store(path, rider, MUSE)
        self.cues, self.view, self.silent = [], None, False
        self._orders, self._headband, self._answer, self._due = [], headband, answer, None
        headband.read(self.store.resumes_s)
        screen = Screen(self, rider)
        self.recorder = Recorder(
            plan, self.store, self, recogniser_for(bundle, True), screen, self._hear
        )

    def _hear(self, words):
        if words in ASKED:
            self.cues.append(ASKED[words])
            self._due = (self.recorder.now_s + 0.6, self._answer(ASKED[words]))

    def read(self, now_s):
        if self._due and now_s >= self._due[0]:
            (_, gesture), self._due = self._due, None
            if gesture not in (None, "inactivity", "no_command"):
                self._headband.perform(gesture, now_s)
        samples = self._headband.read(now_s)
        return Samples() if self.silent else samples

    def send(self, view):
        self.view = view

    def order(self):
        return self._orders.pop() if self._orders else None

    def press(self, *order, **fields):
        self._orders.append(Order(*order, **fields))
        return self.wait(0.25)

    def wait(self, seconds):
        return self.until(lambda end_s=self.recorder.now_s + seconds: self.recorder.now_s >= end_s)

    def until(self, condition):
        while not condition():
            assert self.recorder.now_s < 3000
            self.recorder.tick()
        return self

    def begin(self):
        return self.wait(4).press("begin")

    def to_review(self):
        return self.until(lambda: self.recorder.phase is Phase.REVIEW).wait(0.25)
