"""`edge-chair run`."""

from typing import Annotated

import typer
from msgspec.structs import replace

from edge.cli.app import until_signalled
from edge.cli.live import drive_chair
from edge.cli.options import ConfigOption, JsonOption, ModelOption
from edge.cli.page import DashboardOption, PortOption
from edge.errors import InputError
from edge.runtime.hardware import chosen_bundle
from edge.service.card import settings_for_command
from edge.service.systemd import Heartbeat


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
    settings = settings_for_command(config)
    if settings.has_motors and not settings.source.is_headband and not wheels_off_ground:
        raise InputError(
            f"source.kind is {settings.source.kind!r}, which would drive real motors with nobody "
            "steering. Lift the drive wheels clear, then add --wheels-off-ground."
        )
    page = replace(
        settings.dashboard,
        enabled=dashboard or settings.dashboard.enabled,
        port=settings.dashboard.port if port is None else port,
    )
    bundle = chosen_bundle(settings, model)
    drive_chair(replace(settings, dashboard=page), bundle, as_json, Heartbeat(), until_signalled())
