"""The ways in which files spell a voltage."""

_MICROVOLTS = {
    **dict.fromkeys(("uv", "µv", "μv", "microvolt", "microvolts"), 1.0),
    **dict.fromkeys(("mv", "millivolt", "millivolts"), 1e3),
    **dict.fromkeys(("v", "volt", "volts"), 1e6),
}


def microvolts_in(unit: str) -> float | None:
    return _MICROVOLTS.get(unit.strip().lower())
