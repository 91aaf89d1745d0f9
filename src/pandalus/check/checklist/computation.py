"""Did the chains converge?"""

import math
from collections.abc import Iterator

from pandalus.check.checklist.line import ERRORS, Line, counted
from pandalus.check.checklist.remedies import Remedies
from pandalus.check.gate_record import GateRecord
from pandalus.check.gate_wording import how_missed
from pandalus.language.sentences import said
from pandalus.tables import Tables

_FLOOR_WARNS, _FLOOR_FAILS = 0.01, 0.1


def computation_lines(tables: Tables, gate: GateRecord, remedies: Remedies | None = None) -> Iterator[Line]:
    longer = (remedies or Remedies()).longer_chains
    limit, refits, starts = gate["limits"]["r_hat"], tables["retrospective_fits"], gate.get("starts")
    if not gate["passed"]:
        sentence = how_missed(gate)
    elif starts:
        sentence = said("check.one_mode", reached=starts[0], tried=starts[1])
    else:
        sentence = said("check.chains_agree", ess=gate["ess_bulk"])
    yield Line(
        "convergence",
        math.nan if starts else gate["r_hat"],
        limit,
        "pass" if gate["passed"] else "fail",
        said("passes_if.one_mode") if starts else said("passes_if.under", limit=limit),
        sentence,
        remedy=f"{gate['misses']} {longer}",
    )
    if len(refits):
        missed = list(refits.loc[~refits["passed"].astype(bool), "last_year"])
        yield Line(
            "retrospective_convergence",
            len(missed),
            0,
            "fail" if missed else "pass",
            said("passes_if.at_most", limit=0),
            counted("check.peels_missed", years=missed) if missed else said("check.peels_met"),
            remedy=longer,
        )
    share = tables["model_check"].set_index("quantity")["value"]["floor_share"]
    edges = (_FLOOR_WARNS, _FLOOR_FAILS) if share > 0 else ()
    yield Line(
        "biomass_floor",
        share,
        _FLOOR_WARNS,
        "pass" if share <= _FLOOR_WARNS else "warn" if share <= _FLOOR_FAILS else "fail",
        said("passes_if.at_most", limit=_FLOOR_WARNS),
        said("check.floor_used", chance=share) if share else said("check.floor_unused"),
        any(abs(share - edge) < ERRORS * math.sqrt(edge / gate["ess_tail"]) for edge in edges),
        "Those draws rest on the floor and not on the model. Check the largest catches, "
        "and whether the priors allow a large enough stock.",
    )
