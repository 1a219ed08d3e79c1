"""Opening the dashboard for a command."""

import os
import threading
import time
import webbrowser
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Annotated

import msgspec
import typer

from edge.cli.app import notify
from edge.dashboard.link import Link
from edge.dashboard.screen import Screen
from edge.settings.schema import Settings
from edge.signal.samples import MUSE, Montage

_LAST_LOOK_S = 0.4  # for the page to fetch the final view

PortOption = Annotated[
    int | None, typer.Option(min=0, max=65535, help="The page's port; 0 takes a free one.")
]
BrowserOption = Annotated[bool, typer.Option(help="Open the page in a browser.")]
DashboardOption = Annotated[bool, typer.Option("--dashboard", help="Serve the dashboard.")]


@contextmanager
def open_page(
    settings: Settings,
    title: str,
    port: int | None,
    browser: bool,
    orders: Sequence[str] = (),
    montage: Montage = MUSE,
) -> Iterator[Screen]:
    wanted = settings.dashboard
    if port is not None:
        wanted = msgspec.structs.replace(wanted, port=port)
    with closing(Link(wanted, orders)) as link:
        notify(f"the page is at {link.address}")
        # Without a desktop, Python would start a text browser in this very terminal.
        if browser and (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
            threading.Thread(target=webbrowser.open, args=(link.address,), daemon=True).start()
        yield Screen(link, title, montage)
        time.sleep(_LAST_LOOK_S)
