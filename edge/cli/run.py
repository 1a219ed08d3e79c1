"""`edge-chair run`."""

import contextlib
import os
from contextlib import closing
from typing import Annotated

import typer

from edge.background import Background
from edge.cli.app import notify, until_signalled
from edge.cli.options import ConfigOption, JsonOption, ModelOption
from edge.cli.output import Narrator, print_json
from edge.cli.page import DashboardOption, PortOption, open_page
from edge.config import load_chair_settings
from edge.errors import InputError
from edge.events import Event, NoticeEvent
from edge.parts import chosen_bundle, open_hardware, open_source
from edge.session import Session


def run_command(
    config: ConfigOption = None,
    model: ModelOption = None,
    wheels_off_ground: Annotated[
        bool,
        typer.Option(
            "--wheels-off-ground", help="Let a file or synthetic source turn real motors."
        ),
    ] = False,
    dashboard: DashboardOption = False,
    port: PortOption = None,
    as_json: JsonOption = False,
) -> None:
    """Drive the chair. It starts in `off`, and waits for the start button."""
    settings = load_chair_settings(config)
    if settings.has_motors and not settings.source.is_headband and not wheels_off_ground:
        raise InputError(
            f"source.kind is {settings.source.kind!r}, which would drive real motors with nobody "
            "steering. Lift the drive wheels clear, then add --wheels-off-ground."
        )
    bundle = chosen_bundle(settings, model)
    ending = until_signalled()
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
        if dashboard or settings.dashboard.enabled:
            title = "GlanceDrive" if settings.has_motors else "GlanceDrive (simulated chair)"
            screen = stack.enter_context(open_page(settings, title, port, browser=False))
        source = stack.enter_context(closing(open_source(settings.source)))
        panel, drive = stack.enter_context(open_hardware(settings))
        if not settings.has_pins:
            notify("the chair is simulated. Enter is its start button; Ctrl-C ends.")
        Session(settings, bundle, source, panel, drive, printer.put, screen=screen).run(ending)
