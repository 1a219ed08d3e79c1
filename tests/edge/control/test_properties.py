"""What must hold for every scheme and every sequence of events, judged by inputs and wheels."""

import itertools
from dataclasses import dataclass

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edge.control.machine import State
from edge.control.presets import PRESETS
from edge.control.scheme import Choice, Mapping, Motion, Scheme
from edge.gestures import Gesture
from firmware_bridge.drives.interface import STOPPED
from tests.support.rig import Rig

TICK_S = 1 / 16


@dataclass(frozen=True)
class Tick:
    names: tuple = ()
    dt_s: float = TICK_S
    start: bool = False
    stop: bool = False
    fault: str | None = None
    bad: str | None = None
    held: bool = False

    @property
    def halts(self):
        return self.stop or self.fault or self.dt_s >= 0.2

    @property
    def clenched(self):
        return self.held or "jaw_clench" in self.names

    def on(self, rig):
        inputs = dict(vars(self))
        return rig.tick(*inputs.pop("names"), **inputs)


def pause(most_s, **inputs):
    return st.integers(0, int(most_s / TICK_S)).map(lambda count: [Tick(**inputs)] * count)


def gesture(names):
    return st.sampled_from(names).map(lambda name: [Tick((name,))])


def joined(*parts):
    return st.tuples(*parts).map(lambda lists: list(itertools.chain(*lists)))


def now_and_then(value):
    return st.sampled_from([type(value)()] * 4 + [value]).map(lambda drawn: drawn or None)


PRESS = st.just([Tick(), Tick(start=True), Tick()])
MOTIONS = st.builds(
    Motion,
    speed_mps=st.floats(0.05, 0.6),
    reverse_speed_mps=st.floats(0.05, 0.3),
    turn_rate_dps=st.floats(10, 45),
    acceleration_mps2=st.floats(0.1, 0.8),
    braking_mps2=st.floats(0.8, 2),
    track_width_m=st.floats(0.3, 0.9),
)
STEPPED = Mapping(renew=(), faster=(Gesture.LOOK_UP,), slower=(Gesture.HEAD_LEFT,))


class Case:
    """A scheme, what its gestures mean, and the scripts that exercise it."""

    def __init__(self, kind):
        self.preset = preset = PRESETS[kind]
        mapping = preset.gestures
        self.choices = [g.value for choice in Choice for g in getattr(mapping, choice)]
        self.confirms, self.stops = list(map(str, mapping.confirm)), list(map(str, mapping.stop))
        names = sorted(mapping.used | {Gesture.HEAD_LEFT, Gesture.JAW_CLENCH})
        self.move = joined(
            pause(5), gesture(self.choices), pause(2), gesture(self.confirms), pause(2)
        )
        anything = st.builds(
            Tick,
            names=st.lists(st.sampled_from(names), max_size=3).map(tuple),
            dt_s=st.sampled_from([0, 0.001, 0.01, TICK_S, 0.19, 0.25]),
            start=st.booleans(),
            stop=now_and_then(True).map(bool),
            fault=now_and_then("port_gone"),
            bad=now_and_then("signal_flat"),
            held=now_and_then(True).map(bool),
        ).map(lambda tick: [tick])
        step = st.one_of(
            PRESS,
            self.move,
            self.move.map(list),
            gesture(names),
            anything,
            pause(12),
            pause(3, bad="signal_gap"),
            st.just([Tick((name,)) for name in mapping.wake]),
        )
        self.scripts = joined(
            st.one_of(PRESS, joined(PRESS, self.move), st.just([])),
            st.lists(step, max_size=25).map(lambda steps: list(itertools.chain(*steps))),
        )
        mappings = st.sampled_from([mapping, STEPPED] if kind == "glance" else [mapping])
        schemes = st.builds(Scheme, st.just(kind), mappings, MOTIONS, st.just(preset.timing))
        self.rigs = st.builds(Rig, schemes, st.booleans())


pytestmark = pytest.mark.parametrize("case", [Case(kind) for kind in PRESETS], ids=list(PRESETS))
MANY = settings(max_examples=120)


def steps(rig, script):
    """Each tick, with each wheel's speed before and after it."""
    for tick in [Tick(), *script]:
        before = rig.machine.speeds
        after = tick.on(rig).machine.speeds
        yield tick, ((before.left_mps, after.left_mps), (before.right_mps, after.right_mps))


def speeds_up(wheels):
    return any(abs(after) > abs(before) for before, after in wheels)


def test_the_scripts_do_reach_every_state(case):
    visited = set()

    @given(case.scripts)
    def visit(script):
        rig = Rig(case.preset)
        visited.update(tick.on(rig).state for tick in script)

    visit()
    assert visited == set(State) - (set() if case.preset.gestures.reverse else {State.REVERSE})


@MANY
@given(st.data())
def test_no_motion_without_start_then_choice_then_confirmation(case, data):
    """A fault takes back all three, and a bad signal or a clench the last two."""
    rig, script = data.draw(case.rigs), data.draw(case.scripts)
    was_down, pressed, started, chosen_s, confirmed = False, False, False, None, False
    for tick, wheels in steps(rig, script):
        stops = set(tick.names) & set(case.stops)
        names = [name for name in tick.names if name not in ("left_hand", "right_hand")]
        confirms = len(names) == 1 and names[0] in case.confirms
        in_time = chosen_s and rig.now_s - chosen_s <= case.preset.timing.confirm_within_s
        if tick.halts:
            pressed = started = False
        if tick.halts or tick.bad or tick.clenched or (tick.start and not was_down):
            chosen_s, confirmed = None, False
        elif started and in_time and confirms:
            # A triple blink that this took for a confirmation may have been a new choice.
            chosen_s, confirmed = rig.now_s if names[0] in case.choices else None, True
        else:
            confirmed &= not stops
            if started and set(tick.names) & set(case.choices):
                chosen_s = rig.now_s
        started |= pressed and not tick.start
        pressed |= tick.start and not was_down and not tick.halts
        was_down = tick.start
        assert confirmed or not speeds_up(wheels)


@MANY
@given(st.data())
def test_no_limit_is_exceeded(case, data):
    rig, script = data.draw(case.rigs), data.draw(case.scripts)
    motion = rig.scheme.motion
    spin_mps = motion.turn_rate_dps / 57.2957 * motion.track_width_m / 2
    top_mps = 0.6 if rig.scheme.gestures.faster else max(motion.speed_mps, spin_mps)
    for tick, wheels in steps(rig, script):
        assert (wheels[0][1] + wheels[1][1]) / 2 >= -motion.reverse_speed_mps
        assert abs(rig.chair.yaw_rate_dps) <= motion.turn_rate_dps + 1e-6
        for before, after in wheels:
            assert -max(motion.reverse_speed_mps, spin_mps) <= after <= top_mps
            assert before * after >= 0
            assert abs(after) - abs(before) <= motion.acceleration_mps2 * tick.dt_s + 1e-9
            assert tick.halts or abs(before) - abs(after) <= motion.braking_mps2 * tick.dt_s + 1e-9


@MANY
@given(st.data(), st.sampled_from([Tick(stop=True), Tick(fault="port_gone"), Tick(dt_s=0.25)]))
def test_after_a_fault_nothing_but_the_start_button_brings_motion_back(case, data, fault):
    rig, before, after = map(data.draw, (case.rigs, joined(PRESS, case.move), case.scripts))
    for tick in before:
        tick.on(rig)
    for tick in [fault, *(tick for tick in after if not tick.start)]:
        assert tick.on(rig).machine.speeds == STOPPED


@MANY
@given(st.data())
def test_repeated_attempts_to_stop_never_become_a_move(case, data):
    attempt = joined(gesture(case.stops), pause(0.9), pause(4, bad="signal_gap"), pause(0.9))
    rig, move = data.draw(case.rigs), data.draw(joined(PRESS, case.move))
    attempts = data.draw(st.lists(attempt, min_size=2, max_size=20))
    for tick in move:
        tick.on(rig)
    if rig.state not in ("forward", "turning", "reverse"):
        rig = Rig(rig.scheme, stay_awake=True).move(case.choices[0]).wait(1)
    first, *rest = itertools.chain(*attempts)
    first.on(rig)
    assert not any(speeds_up(wheels) for _, wheels in steps(rig, rest))
    assert rig.wait(1).machine.speeds == STOPPED


@given(st.data())
def test_every_move_ends_by_itself(case, data):
    rig, script = data.draw(case.rigs), data.draw(case.scripts)
    for tick in script + [Tick()] * 16 * 11:
        tick.on(rig)
    assert rig.machine.speeds == STOPPED


@given(st.data())
def test_one_stop_gesture_repeated_at_any_pace_never_restarts_the_chair(case, data):
    name = data.draw(st.sampled_from(case.stops))
    rig = Rig(case.preset, stay_awake=True).move(case.choices[0]).wait(1).tick(name)
    again = data.draw(st.lists(joined(pause(10), gesture([name])), max_size=8))
    assert not any(speeds_up(wheels) for _, wheels in steps(rig, itertools.chain(*again)))
