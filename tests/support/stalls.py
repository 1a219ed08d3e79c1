"""Telling a failure of the product from a pause of the machine that the tests run on."""

import contextlib
import os
import threading
import time

_PAUSE_S = 0.05  # two such, in two processes of the chain, and a 200 ms time-out is near


class MachineStalledError(AssertionError):
    pass


@contextlib.contextmanager
def heartbeat():
    """Yields a list of the pauses, in seconds, that an idle thread on each core lived through."""
    pauses_s, ending = [], threading.Event()

    def beat(core):
        os.sched_setaffinity(threading.get_native_id(), {core})
        last_s = time.monotonic()
        while not ending.wait(0.01):
            now_s = time.monotonic()
            if now_s - last_s > _PAUSE_S + 0.01:
                pauses_s.append(now_s - last_s - 0.01)
            last_s = now_s

    threads = [threading.Thread(target=beat, args=(core,)) for core in os.sched_getaffinity(0)]
    for thread in threads:
        thread.start()
    try:
        yield pauses_s
    finally:
        ending.set()
        for thread in threads:
            thread.join()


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
