"""`edge-chair doctor`."""

from collections.abc import Iterable, Sequence
from contextlib import closing
from typing import Annotated

import typer

from edge.cli.app import fail, printable
from edge.cli.options import ConfigOption
from edge.diagnostics.doctor import Finding, examine
from edge.diagnostics.wheels import check_gyro, check_motors
from edge.errors import InputError
from edge.runtime.compatibility import matched
from edge.runtime.hardware import chosen_bundle, open_hardware, open_source
from edge.service.card import settings_for_command


class _Terminal:
    def tell(self, text: str) -> None:
        print(text, flush=True)

    def ask(self, question: str, answers: Sequence[str]) -> str:
        while True:
            try:
                typed = input(f"{question} [{'/'.join(answers)}] ").strip().lower()
            except EOFError:
                fail("the check needs answers from a keyboard, and got none", 1)
            if matches := [answer for answer in answers if typed and answer.startswith(typed)]:
                return matches[0]


def doctor_command(
    config: ConfigOption = None,
    wheels_off_ground: Annotated[
        bool,
        typer.Option(
            "--wheels-off-ground",
            help="Instead, a guided check that turns the wheels.",
        ),
    ] = False,
    wait: Annotated[
        float, typer.Option(min=2, max=300, help="Seconds to wait for a good signal.")
    ] = 20,
) -> None:
    """Check the model, pins, drive and headband, and say how to mend each fault."""
    settings = settings_for_command(config)
    if not wheels_off_ground:
        good = _report(examine(settings, wait))
    elif not settings.has_motors:
        raise InputError('drive.kind is "sim", which has no wheels to check. Name a real drive.')
    else:
        with open_hardware(settings) as (panel, drive):
            good = _report(check_motors(settings, panel, drive, _Terminal()))
        bundle = chosen_bundle(settings)
        if good and settings.source.is_headband and matched(settings, bundle).source.use_gyro:
            with closing(open_source(settings.source, bundle.manifest.montage)) as source:
                good = _report([check_gyro(settings, source, _Terminal())])
    raise typer.Exit(0 if good else 1)


def _report(findings: Iterable[Finding]) -> bool:
    good = True
    for finding in findings:
        verdict = "ok" if finding.good else "FAULT"
        print(f"{verdict:6}{finding.part}: {printable(finding.text)}", flush=True)
        good &= finding.good
    return good
