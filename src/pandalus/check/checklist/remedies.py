"""What to try after an alarm. Only what the model in use can take, and does not have already, is offered."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

MORE_CONTRAST = "A survey's known catchability would help most, then an index from the fishery's early years."


def _to_try(options: Mapping[str, bool]) -> str:
    *first, last = (option for option, is_open in options.items() if is_open)
    return f"Try {', '.join(first)}{', or ' * bool(first)}{last}."


@dataclass(frozen=True)
class Remedies:
    in_use: Collection[str] = ("normal",)
    """As `Assessment.features` names them."""

    def _can_add(self, *options: str) -> bool:
        """Of those that only the yearly model has."""
        return {"steps", *options}.isdisjoint(self.in_use)

    @property
    def drift(self) -> str:
        has_several = "one_index" not in self.in_use
        options = {
            "fitting the indices one at a time": has_several,
            "an index's q_drift": self._can_add("drift"),
            "an index's q_breaks": self._can_add(),
            "splitting the index into two columns at the change": not self._can_add(),
        }
        parts = ", or the indices cover different parts of the stock" * has_several
        return f"Catchability may have changed{parts}. {_to_try(options)}"

    @property
    def shift(self) -> str:
        options = {
            "model.productivity": self._can_add("productivity"),
            "a prior on rho": self._can_add("rho"),
            "errors on the doubtful catches, with catches.se": self._can_add(),
            "wider errors on the doubtful catches, with catches.sd_multipliers": not self._can_add(),
        }
        return f"Productivity may have changed, or catches gone unreported. {_to_try(options)}"

    @property
    def persistence(self) -> str:
        return self.shift + " See too whether the indices conflict." * ("one_index" not in self.in_use)

    @property
    def wild_value(self) -> str:
        options = {"errors: student_t": "normal" in self.in_use, "a wider error, with sd_multipliers": True}
        return f"One value may be a slip or a year effect, so check it. {_to_try(options)}"

    @property
    def serial_errors(self) -> str:
        return "A prior on rho carries that into the projections." * self._can_add("rho")

    @property
    def longer_chains(self) -> str:
        if "laplace" in self.in_use:
            return "Narrow a vague prior."
        return "Raise sampling.draws or convergence.attempts, or narrow a vague prior."

    @property
    def known_productivity(self) -> str:
        if "life_history" in self.in_use:
            return "Check the growth, longevity or resilience that the prior on productivity was made from."
        return "Put what is known of the species into the prior on productivity, as in Fmsy: {growth_k: 0.2}."
