"""Sorting a table's columns into the catch, the indices and the rest, with a note on each choice."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from pandalus.errors import PandalusError
from pandalus.ingest.grid import fold
from pandalus.new_stock import roles
from pandalus.new_stock.doubts import doubts, moves_with_the_catch
from pandalus.new_stock.roles import DESCRIPTIONS, Column, Role, parts_of, role_by_name

Columns = Mapping[str, Column]


@dataclass
class Choice:
    taken: list[str]
    notes: list[str] = field(default_factory=list)
    parts: list[str] = field(default_factory=list)
    """Columns that are already within those taken, or that hold them."""
    doubtful: dict[str, str] = field(default_factory=dict)
    """Why each of these was left out, though it may be an index."""


def summed(columns: Columns, names: list[str]) -> Column:
    years = sorted({year for name in names for year in columns[name]})
    return {year: sum(columns[name].get(year, 0) for name in names) for year in years}


def without_totals(columns: Columns, fleets: list[str]) -> Choice:
    """Of columns that are all catches, those that count each tonne once."""
    choice = Choice(list(fleets))
    for name in sorted(
        fleets, key=lambda name: (-sum(columns[name].values()), role_by_name(name) != "total")
    ):
        others = {other: columns[other] for other in choice.taken if other != name}
        parts = parts_of(columns[name], others) if name in choice.taken else []
        if len(parts) == 1 and role_by_name(name) != "total":
            parts = []  # two fleets may have equal shares
        if name in choice.taken and not parts and role_by_name(name) == "total":
            parts = [other for other in others if role_by_name(other) not in ("discards", "total")]
            if parts:
                choice.notes.append(f"Question: {name} is not the sum of {', '.join(parts)}. Which is right?")
        if parts:
            # The total, unless it lacks years that its parts have.
            dropped = [name] if summed(columns, parts).keys() - columns[name].keys() else parts
            choice.notes.append(
                f"{name} is the total of {', '.join(parts)}, and they were not added up together."
            )
            choice.taken = [one for one in choice.taken if one not in dropped]
            choice.parts += dropped
    return choice


def _refuse_rivals(columns: Columns, fleets: list[str]) -> None:
    for at, name in enumerate(fleets):
        for other in fleets[:at]:
            ratios = roles.ratios_of(columns[name], columns[other])
            if len(ratios) > 3 and any(
                sum(abs(ratio / scale - 1) < 0.1 for ratio in ratios) > 0.8 * len(ratios)
                for scale in (1e-3, 1, 1e3)
            ):
                raise PandalusError(
                    f"{other} and {name} look like two records of one catch. "
                    "Name the one to use with --catch, or both if they are fleets."
                )


def choose_catch(columns: Columns, kinds: Mapping[str, Role]) -> Choice:
    named = [name for name in columns if kinds[name] in ("catch", "total")]
    discards = [name for name in columns if kinds[name] == "discards"]
    whole = [name for name in named if fold(name) in ("catch", "catches", "total catch")]
    choice = without_totals(columns, named + discards)
    others = [name for name in choice.taken if name not in whole]
    if whole and others and whole[0] in choice.taken:
        asked = f"Question: does {whole[0]} include {', '.join(others)}? It was taken to. If not, list them all in table.catch."
        return Choice(whole[:1], [*choice.notes, asked], choice.parts + others)
    _refuse_rivals(columns, [name for name in choice.taken if name in named])
    if not set(choice.taken) & set(named + choice.parts):
        return Choice([])
    if joined := [name for name in choice.taken if name in discards]:
        choice.notes.append(
            f"{', '.join(joined)} was added to the catch. If the discards survive, remove it from table.catch."
        )
    return choice


def _stands_alone(name: str, columns: Columns) -> bool:
    """Whether its name is more than another column's with a word added."""
    words = set(roles.words_of(name).split())
    return len(words) > 2 and not any(set(roles.words_of(other).split()) < words for other in columns)


def choose_indices(columns: Columns, kinds: Mapping[str, Role], catch: Choice) -> Choice:
    total = summed(columns, catch.taken)
    free = {name: column for name, column in columns.items() if name not in (*catch.taken, *catch.parts)}
    unclear = {name: column for name, column in free.items() if kinds[name] == "unclear"}
    with_parts = unclear | {name: columns[name] for name in catch.parts}
    fleets = parts_of(total, with_parts) or parts_of(total, unclear)
    fleets += [part for name in catch.taken if catch.taken[1:] for part in parts_of(columns[name], unclear)]
    named = [column for name, column in free.items() if kinds[name] == "index"]
    choice = Choice([])
    for name, column in free.items():
        why = DESCRIPTIONS.get(kinds[name])
        if roles.is_counter(column) and (kinds[name] == "unclear" or fold(name) == "index"):
            why = DESCRIPTIONS["counter"]
        elif name in fleets:
            why = "a part of the catch"
        elif name in unclear and roles.is_effort(column, total, named):
            why = "effort, being the catch over an index"
        if not why:
            choice.taken.append(name)
        elif (
            kinds[name] in ("error", "other", "quota")
            and roles.names_an_index(name)
            and _stands_alone(name, columns)
        ):
            choice.doubtful[name] = f"a word in its name may mark it as {why}"
            choice.notes.append(
                f"Question: is {name} an index? It was left out, since {choice.doubtful[name]}."
            )
        elif kinds[name] != "error":
            use = " To fit it, add it to `indices` with `kind: effort`." * (kinds[name] == "effort")
            choice.notes.append(f"{name} was left out, as {why}.{use}")
            choice.doubtful |= (
                {name: f"it was taken as {why}"} if kinds[name] in ("other", "effort", "unclear") else {}
            )
    is_named = {name: kinds[name] == "index" for name in choice.taken}
    for name, why in doubts({name: columns[name] for name in choice.taken}, is_named, total).items():
        choice.taken.remove(name)
        choice.doubtful[name] = why
        choice.notes.append(f"Question: is {name} an index? It was left out, since {why}.")
    return choice


def questions(catch: Column, indices: Columns) -> Iterator[str]:
    """What is allowed, but seldom true."""
    for name, index in indices.items():
        pairs = [(value, catch[year]) for year, value in index.items() if year in catch]
        if len(index) > 3 and len(set(index.values())) == 1:
            yield f"Question: is {name} an index? It never changes."
        elif role_by_name(name) != "index" and moves_with_the_catch(index, catch):
            yield f"Question: is {name} an index, or a part of the catch? It moves with the catch."
        if len(pairs) < len(index) / 2:
            yield f"Question: are the catch and the index the right way round? Most years of {name} have no catch."
