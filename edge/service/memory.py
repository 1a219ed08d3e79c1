"""The wiring that last worked, kept between boots on the data partition."""

import contextlib
from pathlib import Path

import msgspec
import tomlkit

from edge.errors import InputError, naming_os_errors
from edge.settings.file import load_settings
from edge.settings.schema import FORMAT_VERSION, PanelSettings, Settings
from edge.storage.files import FOLDERS, write_atomically


def remember_wiring(settings: Settings) -> None:
    """For sounding a fault and making the motors safe when the settings cannot be read."""
    tables = {"format_version": FORMAT_VERSION, "drive": settings.drive, "panel": settings.panel}
    content, path = tomlkit.dumps(msgspec.to_builtins(tables)).encode(), _wiring_path()
    with contextlib.suppress(InputError), naming_os_errors(path):  # a full disk stops no chair
        if not path.exists() or path.read_bytes() != content:
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            write_atomically(path, content)


def last_wiring() -> Settings:
    try:
        return load_settings(_wiring_path())
    except InputError:
        return Settings(panel=PanelSettings(kind="gpio"))


def _wiring_path() -> Path:
    return FOLDERS.user_state_path / "wiring.toml"
