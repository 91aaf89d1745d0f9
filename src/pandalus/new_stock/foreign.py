"""A stock as read from another tool's files."""

from dataclasses import dataclass, field

from pandalus.new_stock.roles import Column


@dataclass
class ForeignIndex:
    values: Column
    errors: Column = field(default_factory=dict)
    settings: dict[str, object] = field(default_factory=dict)
    dates: Column = field(default_factory=dict)


@dataclass
class ForeignStock:
    source: str
    fleets: dict[str, Column] = field(default_factory=dict)
    indices: dict[str, ForeignIndex] = field(default_factory=dict)
    settings: dict[str, object] = field(default_factory=dict)
    priors: dict[str, tuple[object, str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    """What could not be carried over, or was carried over in another form."""
    catch_errors: Column = field(default_factory=dict)
    tool: str | None = None
    """Named only if its priors and settings were carried over too."""
    unit: str | None = None
    seasons: int = 1
    seasonal_catch: dict[int, list[float]] = field(default_factory=dict)

    def note_lost(self, settings: list[str]) -> None:
        self.notes.append(
            f"Not carried over: {', '.join(settings)}." if settings else "every setting was carried over."
        )
