"""A child process that takes orders and reports lines, and waiting for things to happen."""

import subprocess
import threading
import time

PATIENCE_S = 40  # only a failure waits this long: tests assert order, not speed


def wait_for(condition, what="the condition", meanwhile=None):
    until_s = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < until_s, (
            f"gave up waiting for {what() if callable(what) else what}"
        )
        if meanwhile:
            meanwhile()
        time.sleep(0.005)
    return result


class Talker:
    def __init__(self, arguments, on_line, **options):
        self.process = subprocess.Popen(
            [str(argument) for argument in arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            bufsize=1,
            **options,
        )
        self._thread = follow(self.process.stdout, on_line)

    def say(self, line):
        print(line, file=self.process.stdin, flush=True)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self._thread.join()
        self.process.stdin.close()


def follow(file, on_line):
    def read():
        with file:
            for line in file:
                on_line(line)

    thread = threading.Thread(target=read, daemon=True)
    thread.start()
    return thread
