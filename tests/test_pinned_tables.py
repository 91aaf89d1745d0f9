"""No table changes by more than Monte Carlo error, unless its pin is written anew: see `pinned.py`."""

from functools import cache

import pytest
from pinned import CASES, differences, read_pins, tables_of

fitted = cache(lambda case: tables_of(case, seed=1))


@pytest.mark.parametrize("case", CASES)
def test_every_table_is_as_it_was(case):
    tables, pins = fitted(case), read_pins(case)
    assert list(tables) == list(pins)
    found = [line for name, table in tables.items() for line in differences(name, table, pins[name])]
    assert not found, "\n".join([f"{len(found)} differences:", *found[:60]])


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("advice", lambda table: table.assign(catch=1.05 * table["catch"])),
        ("advice", lambda table: table.assign(chosen=~table["chosen"])),
        ("status", lambda table: table.assign(year=table["year"] + 1)),
        ("parameters", lambda table: table.assign(median=table["mean"])),
        ("projections", lambda table: table[:-1]),
        ("trajectories", lambda table: table.drop(columns="sd")),
    ],
)
def test_a_change_is_seen(name, change):
    assert differences(name, change(fitted("yearly")[name]), read_pins("yearly")[name])
