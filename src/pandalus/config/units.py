"""Units of catch and biomass."""

from typing import Literal

Unit = Literal["kg", "t", "kt", "lb"]
_TONNES: dict[str, float] = {"kg": 0.001, "t": 1, "kt": 1000, "lb": 0.00045359237}
_SPELLINGS: dict[Unit, set[str]] = {
    "kg": {"kg", "kilograms"},
    "lb": {"lb", "lbs", "pounds"},
    "t": {"t", "ton", "tons", "tonnes", "mt"},
    "kt": {"kt", "ktons", "kilotonnes", "1000 t", "'000 t", "000 t", "thousand tonnes"},
}
UNSTATED = "catch units"


def convert(value: float, source: str | None, target: str | None) -> float:
    if source is None or target is None or source == target:
        return value
    # Rounded, so that 10978 t is the very number that 10.978 kt is.
    return float(f"{value * _TONNES[source] / _TONNES[target]:.13g}")


def recognise(text: str) -> Unit | None:
    return next((unit for unit, names in _SPELLINGS.items() if text.strip("()[] ").casefold() in names), None)
