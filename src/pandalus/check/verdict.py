"""Acting on the convergence gate's verdict."""

from pandalus.check.causes import likely_causes
from pandalus.check.gate_record import GATE_FORMAT, GateRecord, Judgement
from pandalus.config.fit_settings import OnFailure
from pandalus.errors import PandalusError
from pandalus.fit.posterior import Posterior
from pandalus.priors.natural import shown_as


def _explained(posterior: Posterior) -> str:
    return " ".join([*posterior.record["misses"], likely_causes(posterior)])


class GateMissed(PandalusError):
    """Carries the fit, so that its diagnostics can be looked at."""

    def __init__(self, fit: str, posterior: Posterior) -> None:
        self.posterior = posterior
        attempts = len(posterior.record["attempts"])
        has_chains = posterior.record["engine"] != "laplace"
        longer = "To sample for longer, raise sampling.draws or convergence.attempts. " * has_chains
        super().__init__(
            f"{fit} missed the convergence gate after {attempts} attempt{'s' * (attempts > 1)}. "
            f"{_explained(posterior)} {longer}"
            "To get a report with a warning on its first page, set convergence.on_failure to warn. "
            "For an advice that needs no model, set advice.basis to rb, rfb or chr."
        )


def judge(posterior: Posterior, on_failure: OnFailure, fit: str = "The main fit") -> Judgement:
    """The last attempt's figures. Raises GateMissed, unless the config says to go on."""
    misses, last = posterior.record["misses"], posterior.record["attempts"][-1]
    if misses and on_failure == "stop":
        raise GateMissed(fit, posterior)
    return {
        "attempts": len(posterior.record["attempts"]),
        "r_hat": last["r_hat"],
        "ess_bulk": last["ess_bulk"],
        "ess_tail": last["ess_tail"],
        "divergent_share": last["divergences"] / (last["chains"] * last["draws"]),
        "passed": not misses,
        "misses": _explained(posterior) if misses else "",
    }


def gate_record(posterior: Posterior, on_failure: OnFailure) -> GateRecord:
    limits = posterior.record["gate"]
    record: GateRecord = {"format": GATE_FORMAT, "limits": limits, **judge(posterior, on_failure)}
    if "starts" in posterior.record:
        record["starts"] = posterior.record["starts"]
    if edges := posterior.record.get("edges"):
        record["edges"] = list(map(shown_as, edges))
    if "rival" in posterior.record:
        record["rival"] = posterior.record["rival"]
    if posterior.data.extend:
        record["added_terms"] = posterior.record["added_terms"]
    return record
