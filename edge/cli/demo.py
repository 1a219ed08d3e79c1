"""`edge-chair demo`."""

import sys
import time
from pathlib import Path
from typing import Annotated

import typer

from edge.cli.app import fail, printable
from edge.cli.options import ConfigOption, JsonOption, ModelOption
from edge.cli.output import Narrator, print_json
from edge.config import load_settings
from edge.files import require_writable, write_atomically
from edge.parts import chosen_bundle
from edge.sim.demo import ROUTE, Demo
from edge.sim.picture import draw_path

_WATCHABLE_SPEED = 5.0


def demo_command(
    picture: Annotated[
        Path, typer.Option(metavar="FILE", readable=False, help="Where to save the path, as SVG.")
    ] = Path("demo-path.svg"),
    speed: Annotated[
        float | None,
        typer.Option(min=0, help="Times real time; 0 is no waiting. Default: 5 on a terminal."),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="For the synthetic noise.")] = 0,
    model: ModelOption = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Watch a scripted rider drive the simulated chair, with synthetic headband signals."""
    require_writable(picture)
    settings = load_settings(config)
    demo = Demo(chosen_bundle(settings, model), settings.scheme, seed)
    if speed is None:
        speed = _WATCHABLE_SPEED if sys.stdout.isatty() else 0
    words = sys.stderr if as_json else sys.stdout
    print("A scripted rider drives ahead, left, then right. The signals are synthetic.", file=words)
    show = print_json if as_json else Narrator().tell
    began_s = time.monotonic()
    for event in demo.run():
        if speed:
            time.sleep(max(0, began_s + event.t / speed - time.monotonic()))
        show(event)
    svg = draw_path("GlanceDrive demo (synthetic signals)", ROUTE, demo.path, demo.gestures)
    write_atomically(picture, svg.encode())
    if not demo.arrived:
        fail(f"the rider did not reach the end of the route. The path is in {picture}", 1)
    print(f"Arrived. The path is in {printable(str(picture))}", file=words)
