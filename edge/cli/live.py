"""Running the live chair with its events printed, for `run` and for the service."""

import contextlib
import os
import threading
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from edge.bundles.bundle import Bundle
from edge.cli.app import notify
from edge.cli.output import Narrator, print_json
from edge.cli.page import open_page
from edge.events import Event, NoticeEvent
from edge.panel.interface import Panel
from edge.runtime.background import Background
from edge.runtime.compatibility import matched
from edge.runtime.hardware import open_hardware, open_source
from edge.runtime.readiness import Readiness, check_readiness
from edge.runtime.session import Session
from edge.service.systemd import Heartbeat
from edge.settings.schema import Settings
from edge.sources.camera import WithCamera


def drive_chair(
    settings: Settings,
    bundle: Bundle,
    as_json: bool,
    heartbeat: Heartbeat,
    ending: threading.Event,
    adapt_panel: Callable[[Panel, Readiness], Panel] = lambda panel, _: panel,
) -> None:
    written, settings, montage = settings, matched(settings, bundle), bundle.manifest.montage
    show = print_json if as_json else Narrator().tell

    def print_events(events: list[Event]) -> None:
        try:
            for event in events:
                show(event)
                if as_json and isinstance(event, NoticeEvent):
                    notify(event.text)
        except OSError:  # whoever was reading has gone; the rider has not
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)

    with contextlib.ExitStack() as stack:
        printer = stack.enter_context(closing(Background(print_events, 0.02, capacity=5000)))
        screen = None
        if settings.dashboard.enabled:
            title = "GlanceDrive" if settings.has_motors else "GlanceDrive (simulated chair)"
            screen = stack.enter_context(open_page(settings, title, None, False, montage=montage))
        source = stack.enter_context(closing(open_source(settings.source, montage)))
        if settings.source.camera:
            source = WithCamera(source, Path(settings.source.camera), bundle)
            stack.callback(source.close)
        readiness = check_readiness(written, bundle, source.has_gyro)
        panel, drive = stack.enter_context(open_hardware(settings))
        if not settings.has_pins:
            notify("the chair is simulated. Enter is its start button; Ctrl-C ends.")
        panel = adapt_panel(panel, readiness)
        session = Session(
            settings, bundle, source, panel, drive, printer.put, display=screen, readiness=readiness
        )
        session.run(ending, heartbeat.beat)
