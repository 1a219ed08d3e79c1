"""Finding the Muse headbands in Bluetooth range."""

import asyncio
from dataclasses import dataclass

from edge.sources.muse import require_muselsl


class BluetoothError(Exception):
    pass


@dataclass(frozen=True, order=True)
class Headband:
    name: str
    address: str


def scan(seconds: float) -> list[Headband]:
    require_muselsl()
    import bleak

    try:
        devices = asyncio.run(bleak.BleakScanner.discover(seconds))
    except (bleak.exc.BleakError, OSError) as error:
        raise BluetoothError(
            f"Bluetooth cannot be used ({error}). Switch it on: rfkill unblock bluetooth"
        ) from error
    return sorted(
        {Headband(d.name, d.address) for d in devices if "muse" in (d.name or "").lower()}
    )
