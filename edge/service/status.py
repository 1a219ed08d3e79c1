"""The plain-text status that is left beside the settings, for whoever takes the card out."""

import contextlib
import os
import textwrap
from pathlib import Path

from edge.errors import InputError
from edge.runtime.readiness import Readiness
from edge.settings.schema import Settings
from edge.storage.files import write_atomically

_PHONE_ADDRESS = "http://192.168.4.1:8765/"


def write_status(paragraphs: list[str]) -> None:
    """To systemd's runtime folder, from which a unit of root's copies it to the card."""
    if folder := os.environ.get("RUNTIME_DIRECTORY"):
        text = "\n\n".join(textwrap.fill(one, 80, break_long_words=False) for one in paragraphs)
        with contextlib.suppress(InputError):
            content = (text + "\n").replace("\n", "\r\n").encode("utf-8-sig", "replace")
            write_atomically(Path(folder) / "STATUS.txt", content)


def fault_status(error: InputError, folder: Path) -> list[str]:
    cause = str(error).replace(f"{folder}/", "").replace(str(folder), "This folder")
    return _will_not_drive([cause])


def _will_not_drive(causes: list[str]) -> list[str]:
    return ["THE CHAIR WILL NOT DRIVE.", *causes, "Mend it, put the card back, and switch on."]


def running_status(settings: Settings, readiness: Readiness) -> list[str]:
    if settings.has_motors and readiness.blocks:
        return _will_not_drive(readiness.notices)
    faulty = any(one.is_fault for one in readiness.shortfalls)
    source, drive = settings.source, settings.drive
    headband = source.address or "none yet. Hold the start button for 3 seconds to pair"
    phone = f"join the Wi-Fi {settings.phone.name}, and open {_PHONE_ADDRESS}"
    return [
        "THE CHAIR DRIVES, BUT:" if faulty else "The settings and the model are in order.",
        *readiness.notices,
        f"Headband: {headband if source.kind == 'muse' else source.address or source.kind}.",
        f"Model: {Path(settings.model).name or 'the default one'}.",
        f"Drive: {drive.kind if settings.has_motors else 'simulated, so no motor will turn'}.",
        f"Phone: {phone if settings.phone.enabled else 'off.'}",
    ]
