"""The chair's end of the line to the web server, which runs as a process of its own.

However slow or hostile its clients, the server shares no lock and no interpreter with the control
loop. Views that it does not take are dropped.
"""

import contextlib
import ipaddress
import socket
import subprocess
import sys
import threading
from collections.abc import Sequence

import msgspec
from msgspec import Struct

from edge.dashboard.view import STOP, Order, View
from edge.errors import InputError
from edge.settings.schema import DashboardSettings

MAX_MESSAGE_BYTES = 200_000
_RESTART_S = 2.0


class Terms(Struct, frozen=True):
    """Sent to the server on its standard input, where other users cannot read the token."""

    listener: int
    line: int
    token: str
    orders: tuple[str, ...]


class Link:
    """`orders` are those that the page may give besides `stop`."""

    def __init__(self, settings: DashboardSettings, orders: Sequence[str] = ()) -> None:
        self._listener = _listen(settings)
        host, port = self._listener.getsockname()[:2]
        if ipaddress.ip_address(host).is_unspecified:
            host = "127.0.0.1"
        self.address = f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
        self._line, self._far_end = socket.socketpair(type=socket.SOCK_SEQPACKET)
        self._line.setblocking(False)
        self._terms = Terms(
            self._listener.fileno(), self._far_end.fileno(), settings.token, (STOP, *orders)
        )
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._supervise, name="dashboard", daemon=True)
        self._thread.start()

    def send(self, view: View) -> None:
        with contextlib.suppress(OSError):
            self._line.send(msgspec.json.encode(view))

    def order(self) -> Order | None:
        """One a call at most, so that a flood of them costs the loop nothing more."""
        try:
            return msgspec.json.decode(self._line.recv(1000), type=Order)
        except (OSError, msgspec.DecodeError):
            return None

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        for end in (self._listener, self._line, self._far_end):
            end.close()

    def _supervise(self) -> None:
        terms = self._terms
        while not self._closing.is_set():
            with (
                contextlib.suppress(OSError),
                subprocess.Popen(
                    [sys.executable, "-P", "-m", "edge.dashboard.server"],
                    0,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    pass_fds=(terms.listener, terms.line),
                    start_new_session=True,
                ) as child,
            ):
                assert child.stdin is not None
                child.stdin.write(msgspec.json.encode(terms) + b"\n")
                while child.poll() is None and not self._closing.wait(0.2):
                    pass
                child.kill()
            self._closing.wait(_RESTART_S)


def _listen(settings: DashboardSettings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        return socket.create_server((settings.host, settings.port), family=family)
    except OSError as error:
        raise InputError(
            f"the dashboard cannot listen on {settings.host}, port {settings.port} "
            f"({error.strerror}). Stop what is using it, or change dashboard.port."
        ) from error
