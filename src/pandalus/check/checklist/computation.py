"""Did the chains converge?"""

import math
from collections.abc import Iterator

from pandalus.check.checklist.line import ERRORS, Line, listed
from pandalus.check.gate_record import GateRecord
from pandalus.tables import Tables

_FLOOR_WARNS, _FLOOR_FAILS = 0.01, 0.1
_LONGER = "Raise sampling.draws or convergence.attempts, or narrow a vague prior."


def computation_lines(tables: Tables, gate: GateRecord) -> Iterator[Line]:
    limit, refits = gate["limits"]["r_hat"], tables["retrospective_fits"]
    sentence = (
        gate["misses"]
        or f"The chains agree, with an effective sample size of {gate['ess_bulk']:,.0f} or more."
    )
    if starts := gate.get("starts"):
        sentence = (
            gate["misses"]
            or f"{starts[0]} of {starts[1]} starts reached one mode, and its Hessian is proper."
        )
    yield Line(
        "convergence",
        math.nan if starts else gate["r_hat"],
        limit,
        "pass" if gate["passed"] else "fail",
        "one mode" if starts else f"under {limit:g}",
        sentence,
        remedy=_LONGER,
    )
    if len(refits):
        missed = [
            str(year)
            for year, passed in zip(refits["last_year"], refits["passed"], strict=True)
            if not passed
        ]
        sentence = (
            f"The gate was missed by the fit to {listed(missed)}."
            if missed
            else "Every retrospective fit met the gate."
        )
        yield Line(
            "retrospective_convergence",
            len(missed),
            0,
            "fail" if missed else "pass",
            "at most 0",
            sentence,
            remedy=_LONGER,
        )
    share = tables["model_check"].set_index("quantity")["value"]["floor_share"]
    yield Line(
        "biomass_floor",
        share,
        _FLOOR_WARNS,
        "pass" if share <= _FLOOR_WARNS else "warn" if share <= _FLOOR_FAILS else "fail",
        f"at most {_FLOOR_WARNS:g}",
        f"The chance that some year's removals exceeded the stock is {100 * share:.2g}%."
        if share
        else "The stock was always large enough for its removals.",
        share > 0
        and any(
            abs(share - edge) < ERRORS * math.sqrt(edge / gate["ess_tail"])
            for edge in (_FLOOR_WARNS, _FLOOR_FAILS)
        ),
        "Those draws rest on the floor and not on the model. Check the largest catches, "
        "and whether the priors allow a large enough stock.",
    )
