"""Telling a failure of the product from a pause of the machine that the tests run on."""

import contextlib
import os
import threading
import time
import tty

_PAUSE_S = 0.05  # two such, in two processes of the chain, and a 200 ms time-out is near
_listeners = []


class MachineStalledError(AssertionError):
    pass


def note_delay(seconds):
    """For a part of the test rig that knows when it was kept waiting."""
    if seconds > _PAUSE_S:
        for pauses_s in _listeners:
            pauses_s.append(seconds)


def _beat(core, ending):
    """Each beat crosses a pty: a busy kernel can hold those up while every thread runs on time."""
    os.sched_setaffinity(threading.get_native_id(), {core})
    near, far = os.openpty()
    tty.setraw(far)
    last_s = time.monotonic()
    while not ending.wait(0.01):
        os.write(near, b".")
        os.read(far, 1)
        now_s = time.monotonic()
        note_delay(now_s - last_s - 0.01)
        last_s = now_s
    os.close(near)
    os.close(far)


@contextlib.contextmanager
def heartbeat():
    """Yields a list of the pauses, in seconds, that an idle thread on each core lived through."""
    pauses_s, ending = [], threading.Event()
    _listeners.append(pauses_s)
    cores = os.sched_getaffinity(0)
    threads = [threading.Thread(target=_beat, args=(core, ending)) for core in cores]
    for thread in threads:
        thread.start()
    try:
        yield pauses_s
    finally:
        ending.set()
        for thread in threads:
            thread.join()
        _listeners.pop()


@contextlib.contextmanager
def excusing_stalls(item):
    if not item.get_closest_marker("realtime"):
        yield
        return
    with heartbeat() as pauses_s:
        try:
            yield
        except Exception as error:
            if pauses_s:
                raise MachineStalledError(
                    f"the machine paused for {max(pauses_s):.2f} s"
                ) from error
            raise
