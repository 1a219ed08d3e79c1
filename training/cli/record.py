"""`edge-train record`."""

import datetime
import shlex
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Annotated

import typer

from edge.cli.app import fail, printable, until_signalled
from edge.cli.options import ConfigOption, ModelOption, RiderOption
from edge.cli.page import BrowserOption, PortOption, open_page
from edge.config import load_chair_settings
from edge.detect.recogniser import Recogniser
from edge.errors import InputError, naming_os_errors
from edge.gestures import Gesture
from edge.pacing import Pacer
from edge.parts import chosen_bundle, open_headband
from edge.recordings.takes import SUFFIX
from edge.riders import checked_name, rider_folder
from edge.signal.samples import MUSE
from training.record.plan import Plan
from training.record.recorder import ORDERS, Phase, Recorder
from training.record.store import Store


def record_command(
    rider: RiderOption,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", readable=False, help="By default, today's in the rider's folder."
        ),
    ] = None,
    repeats: Annotated[int, typer.Option(min=2, max=20, help="Of each gesture.")] = Plan.repeats,
    every: Annotated[
        float, typer.Option(min=5, max=60, help="Seconds from cue to cue.")
    ] = Plan.every_s,
    talk: Annotated[
        float, typer.Option(min=0, max=900, help="Seconds of talking and looking about.")
    ] = Plan.talk_s,
    without: Annotated[
        list[Gesture] | None, typer.Option(help="A gesture not to ask for. May be repeated.")
    ] = None,
    unattended: Annotated[
        bool, typer.Option("--unattended", help="Begin once the signal is good; skip the review.")
    ] = False,
    model: ModelOption = None,
    config: ConfigOption = None,
    port: PortOption = None,
    browser: BrowserOption = True,
) -> None:
    """Record a rider's gestures to cues. Run it again to go on after an interruption."""
    name, settings = checked_name(rider or ""), load_chair_settings(config)
    if not settings.source.is_headband:
        raise InputError(
            f'source.kind is "{settings.source.kind}", which answers no cue. Use "muse".'
        )
    bundle = chosen_bundle(settings, model)
    path = out or rider_folder(name) / f"{datetime.date.today()}{SUFFIX}"
    with ExitStack() as stack:
        source = stack.enter_context(open_headband(settings.source))
        if not out:
            with naming_os_errors(path):
                path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        store = stack.enter_context(closing(Store(path, name, MUSE)))
        screen = stack.enter_context(
            open_page(settings, f"Recording: {name}", port or 0, browser, ORDERS)
        )
        possible = [g for g in Gesture if source.has_gyro or not g.startswith("head_")]
        plan = Plan(tuple(g for g in possible if g not in (without or ())), repeats, every, talk)
        recogniser = Recogniser(bundle, source.has_gyro)
        recorder = Recorder(plan, store, source, recogniser, screen, _say, unattended)
        ending, pacer = until_signalled(), Pacer()
        while recorder.phase is not Phase.DONE and not ending.is_set():
            recorder.tick()
            pacer.wait_until(recorder.now_s - store.resumes_s)
        recorder.show()
    kept = sum(take.label is not None for take in store.takes.values())
    _say(f"Saved {kept} takes in {path}")
    if recorder.phase is not Phase.DONE and recorder.cues_left:
        fail(f"{recorder.cues_left} cues are left. Run the same command again to go on.", 1)
    _say(
        "Next: " + shlex.join(["edge-train", "personalize", str(out) if out else f"--rider={name}"])
    )


def _say(text: str) -> None:
    print(printable(text), flush=True)
