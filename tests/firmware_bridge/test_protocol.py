"""Both frame parsers under damaged input, and the firmware's guard under any commands."""

import itertools

from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from firmware_bridge.drives.protocol import Command, Kind, Latch, Reply, ReplyParser, encode
from tests.support.logic import Logic, frames_by_definition

BYTE, WORD, DUTY = st.integers(0, 255), st.integers(0, 65535), st.integers(-32768, 32767)
COMMANDS = st.builds(Command, BYTE, BYTE, WORD, BYTE, BYTE, DUTY, DUTY)
REPLIES = st.builds(Reply, st.just(1), WORD, BYTE, BYTE, BYTE, WORD, WORD)
NOISE = st.one_of(st.binary(max_size=30), st.sampled_from([b"\xa5" * 9, b"\x5a" * 9, b""]))


def damaged(frames):
    """(noise before it, the frame, how many of its bytes arrive)."""
    return st.lists(st.tuples(NOISE, frames, st.sampled_from([13, 13, 12, 5, 1])), max_size=12)


def assume_no_frame_by_chance(bodies, whole_frames):
    """A frame's first byte can complete a cut one before it, and is then lost to its own."""
    assume(set(bodies) <= {frame[:11] for frame in whole_frames})


@settings(max_examples=300)
@given(damaged(COMMANDS))
def test_the_firmware_finds_just_the_whole_frames(built, pieces):
    data = b"".join(noise + encode(command)[:kept] for noise, command, kept in pieces)
    found = Logic(built).parse(data)
    bodies = frames_by_definition(data, 0xA5)
    assert [encode(command)[:11] for command in found] == bodies
    whole = {command for _, command, kept in pieces if kept == 13}
    assume_no_frame_by_chance(bodies, map(encode, whole))
    assert whole <= set(found)


@settings(max_examples=300)
@given(damaged(REPLIES), st.integers(1, 40))
@example([(b"", Reply(1, 643, 189, 160, 158, 23, 4518), 12), (b"", Reply(1, *[0] * 6), 13)], 1)
def test_the_pi_finds_just_the_whole_frames_however_they_are_cut(built, pieces, size):
    logic, parser = Logic(built), ReplyParser()
    data = b"".join(noise + logic.encode(reply)[:kept] for noise, reply, kept in pieces)
    found = [
        reply for at in range(0, len(data), size) for reply in parser.feed(data[at : at + size])
    ]
    bodies = frames_by_definition(data, 0x5A)
    assert [logic.encode(reply)[:11] for reply in found] == bodies
    whole = {reply for _, reply, kept in pieces if kept == 13}
    assume_no_frame_by_chance(bodies, map(logic.encode, whole))
    assert whole <= set(found)


def test_no_one_or_two_flipped_bits_pass(built):
    logic = Logic(built)
    frame = int.from_bytes(encode(Command(1, Kind.MOVE, 7, 0, 0, 100, 100)))
    for first, second in itertools.combinations_with_replacement(range(104), 2):
        assert logic.parse((frame ^ (1 << first | 1 << second)).to_bytes(13)) == []


class Pi:
    def __init__(self, built):
        self.logic, self.sequence, self.sent = Logic(built), 65500, []
        self.logic.tick()

    def send(self, kind, duty=0, wait_ms=10):
        self.sequence = (self.sequence + 1) & 0xFFFF
        self.sent.append(Command(1, kind, self.sequence, self.logic.token, 0, duty, duty))
        self.resend(self.sent[-1], wait_ms)

    def resend(self, command, wait_ms=10):
        self.logic.command(command)
        for _ in range(wait_ms):
            self.logic.tick()

    def set_off(self):
        for kind in (Kind.HELLO, Kind.ARM, *[Kind.MOVE] * 60):
            self.send(kind, 100)
        assert self.logic.duties == (100, 100)
        return self


def test_the_link_times_out_at_200_ms(built):
    pi = Pi(built).set_off()
    pi.send(Kind.MOVE, 100, wait_ms=199)
    assert pi.logic.duties == (100, 100)
    pi.logic.tick()
    assert (pi.logic.latch, pi.logic.duties, pi.logic.braked) == (Latch.TIMEOUT, (0, 0), True)


def test_a_repeated_frame_is_no_sign_of_life(built):
    pi = Pi(built).set_off()
    for _ in range(20):
        pi.resend(pi.sent[-1])
    assert pi.logic.latch == Latch.TIMEOUT


def test_a_whole_old_conversation_cannot_arm_it_again(built):
    pi = Pi(built).set_off()
    pi.logic.tick(stop_open=True)
    for command in pi.sent:
        pi.resend(command)
        assert pi.logic.duties == (0, 0)


def test_arming_needs_a_hello_first(built):
    pi = Pi(built).set_off()
    pi.logic.tick(stop_open=True)
    pi.logic.tick()
    pi.send(Kind.ARM)
    assert pi.logic.latch == Latch.STOP_CIRCUIT


def test_hold_can_only_slow_the_wheels(built):
    pi = Pi(built).set_off()
    for duty, expected in ((300, 100), (40, 40), (-40, 0), (40, 0)):
        for _ in range(10):
            pi.send(Kind.HOLD, duty)
        assert pi.logic.duties == (expected, expected)


@given(
    st.lists(st.tuples(st.sampled_from([0, 1, 2, 3, 3, 3, 3, 9]), DUTY, st.integers(0, 220), BYTE))
)
def test_no_commands_break_the_limits(built, steps):
    pi = Pi(built).set_off()
    for kind, duty, wait_ms, luck in steps:
        pi.send(kind, duty, wait_ms=0)
        for _ in range(wait_ms):
            before = pi.logic.duties[0]
            pi.logic.tick(stop_open=luck == 255)
            after = pi.logic.duties[0]
            assert abs(after) <= 352
            assert abs(after) - abs(before) <= 1
            assert after == 0 or (luck != 255 and not pi.logic.braked)
