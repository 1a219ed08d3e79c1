"""The settings file."""

import difflib
import re
import tomllib
from pathlib import Path
from typing import Any, Literal

import msgspec
from msgspec import Struct

from edge.control.scheme import Scheme
from edge.errors import InputError, require_file
from edge.text import open_text

FORMAT_VERSION = 1
_MAX_BYTES = 100_000


class SourceSettings(Struct, frozen=True, forbid_unknown_fields=True):
    kind: Literal["muse", "lsl", "file", "synthetic"] = "muse"
    address: str = ""


class DriveSettings(Struct, frozen=True, forbid_unknown_fields=True):
    kind: Literal["sim", "gpio", "sabertooth", "bridge"] = "sim"
    port: str = "/dev/ttyUSB0"


class Settings(Struct, frozen=True, forbid_unknown_fields=True):
    format_version: int = FORMAT_VERSION
    source: SourceSettings = SourceSettings()
    drive: DriveSettings = DriveSettings()
    scheme: Scheme = Scheme()


def load_settings(path: Path | None) -> Settings:
    if path is None:
        return Settings()
    require_file(path, "a TOML settings file")
    if path.stat().st_size > _MAX_BYTES:
        raise InputError(f"{path}: is over {_MAX_BYTES // 1000} kB. Give a TOML settings file.")
    try:
        with open_text(path) as file:
            table = tomllib.loads(file.read())
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: is not valid TOML: {error}. Mend that line.") from error
    if table.get("format_version", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError(
            f"{path}: has format_version {table['format_version']!r}, and this GlanceDrive reads "
            f"version {FORMAT_VERSION}. Upgrade GlanceDrive."
        )
    try:
        _check(table, msgspec.inspect.type_info(Settings), "")
        return msgspec.convert(table, Settings)
    except (ValueError, msgspec.ValidationError) as error:
        cause, _, where = str(error).partition(" - at ")
        key = re.sub(r"`|\$\.?", "", where)
        raise InputError(f"{path}: {key + ': ' if key else ''}{cause}") from error


def _check(value: Any, kind: msgspec.inspect.Type, key: str) -> None:
    """Explain the commonest mistakes better than msgspec, which still has the last word."""
    match kind:
        case msgspec.inspect.StructType() if isinstance(value, dict):
            fields = {field.name: field.type for field in kind.fields}
            for name, inner in value.items():
                inner_key = f"{key}.{name}".lstrip(".")
                if name not in fields:
                    raise ValueError(
                        f"unknown setting {inner_key!r}. Did you mean {_nearest_key(inner_key)!r}?"
                    )
                _check(inner, fields[name], inner_key)
        case msgspec.inspect.VarTupleType():
            if not isinstance(value, list):
                raise ValueError(f'{key} is {value!r}. Give a list, such as ["look_up"].')
            for item in value:
                _check(item, kind.item_type, key)
        case msgspec.inspect.FloatType():
            assert kind.ge is not None
            assert kind.le is not None
            if type(value) not in (int, float) or not kind.ge <= value <= kind.le:
                raise ValueError(f"{key} is {value!r}. Give a number from {kind.ge} to {kind.le}.")
        case msgspec.inspect.EnumType():
            _require_among(value, [member.value for member in kind.cls], key)
        case msgspec.inspect.LiteralType():
            _require_among(value, list(kind.values), key)


def _require_among(value: object, allowed: list[Any], key: str) -> None:
    if value not in allowed:
        raise ValueError(f"{key} cannot be {value!r}. Choose from {', '.join(allowed)}.")


def _nearest_key(unknown: str) -> str:
    """The whole key counts, and its last part more: it may be right, but in the wrong table."""

    def likeness(key: str) -> float:
        whole = difflib.SequenceMatcher(None, unknown.lower(), key).ratio()
        last = difflib.SequenceMatcher(None, unknown.lower().split(".")[-1], key.split(".")[-1])
        return whole + 2 * last.ratio()

    return max(_keys(msgspec.to_builtins(Settings())), key=likeness)


def _keys(table: dict[str, Any]) -> list[str]:
    keys = list(table)
    for name, inner in table.items():
        if isinstance(inner, dict):
            keys += [f"{name}.{key}" for key in _keys(inner)]
    return keys
