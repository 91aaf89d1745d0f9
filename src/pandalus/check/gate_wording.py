"""What a report says of a missed gate. The gate's own message is for the analyst, and also says what to try."""

import math

from pandalus.check.gate_record import GateRecord
from pandalus.language.sentences import Said, said


def how_missed(gate: GateRecord) -> Said:
    if "starts" in gate:
        return said("check.no_mode")
    limits, divergent = gate["limits"], gate["divergent_share"]
    misses = [
        said(key, value=value, limit=limits[name])
        for key, name, value, is_met in (
            ("check.high_r_hat", "r_hat", gate["r_hat"], gate["r_hat"] < limits["r_hat"]),
            ("check.low_ess", "ess", gate["ess_bulk"] // 1, gate["ess_bulk"] >= limits["ess"]),
            ("check.low_tail_ess", "tail_ess", gate["ess_tail"] // 1, gate["ess_tail"] >= limits["tail_ess"]),
            ("check.divergent", "divergences", round(divergent, 5), divergent <= limits["divergences"]),
        )
        if not is_met and math.isfinite(value)
    ]
    return said("check.missed", misses=misses) if misses else said("check.chains_disagree")
