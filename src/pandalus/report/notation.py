"""The tables' and the configs' names as a reader sees them, in the text and in the figures alike."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from pandalus.config.report_settings import Report
from pandalus.config.schema import Config
from pandalus.ingest.labels import Labels, spaced

SUBSCRIPTED = re.compile(
    r"\b((?:[BFZ](?=msy|lim|trigger|target))|P(?=\d)|B(?=0/)|O(?=max))(msy|lim|trigger|target|max|0|50|\d{4})\b"
)
_WORDS = {
    "sigma_process": "σ (process)",
    "sigma_productivity": "σ (productivity)",
    "process_precision": "1/σ² (process)",
    "productivity_precision": "1/σ² (productivity)",
    "sigma_f": "σ (F)",
    "sigma_catch": "σ (catch)",
    "f_precision": "1/σ² (F)",
    "catch_precision": "1/σ² (catch)",
    "first_season": "F at New Year over its mean",
    "F_end": "F (at the end)",
    "of_sd": "of the sd",
    "B0_over_K": "B0/K",
    "Bmsy_over_K": "Bmsy/K",
    "K_over_Bmsy": "K/Bmsy",
    "MSY_prevailing": "MSY (prevailing)",
    "MSY_long_term": "MSY (long-term)",
    "MSY_factor[covariate]": "f (covariate)",
    "prior on rho": "prior on ρ",
    # Keys of the config, as the checks' remedies and the priors' forms name them
    "q_drift": "a drift",
    "q_breaks": "a break",
    "student_t": "Student's t",
    "sd_multipliers": "a multiplier",
    "model.productivity": "changing productivity",
    "catches.se": "errors in the catches",
    "diagnostics.prior_grid": "a grid of priors",
    "f_current": "current F",
    "f_msy": "Fmsy",
    "log_sd": "log sd",
    "log_uniform": "log-uniform",
    "cv_range": "range of the CV",
    "range95": "95% range",
    "from_stock": "from a stock's",
    "from_msy": "from MSY",
    "from_catches": "from the catches",
    "area_ratio": "area ratio",
}
_INDEXED = {
    "P": "P{}",
    "q": "q ({})",
    "log_q": "ln q ({})",
    "sigma": "σ ({})",
    "precision": "1/σ² ({})",
    "catch": "catch ({})",
    "yearly_MSY": "MSY ({})",
    "MSY_factor": "f (from {})",
    "q_drift": "d ({})",
    "q_factor": "g ({})",
    "depletion": "B/K ({})",
}
_RHO_ALONE = re.compile(r"^(\s*(?:\d+\. )?)rho(?=\s*$)")
"""The parameter, as a cell or a label. Mohn's rho stays a word."""
_ENDING = "(?:us|is|a|um|ae|i|es|ns|x|o|er|as|os|ys|on)"
_LATIN_NAME = re.compile(rf"(?<=\()[A-Z][a-z]+{_ENDING} [a-z]{{2,}}{_ENDING}(?=\))")


@dataclass(frozen=True)
class Notation:
    series: Mapping[str, str] = field(default_factory=dict)
    names: tuple[str, ...] = ()
    """Of the assessments that the text may speak of."""
    species: tuple[str, ...] = ()

    @classmethod
    def of(cls, report: Report, runs: Iterable[tuple[Config, Labels]]) -> "Notation":
        """Without `report.species`, a Latin name is looked for in brackets, in the title and in the stock's name."""
        runs = list(runs)
        reports = [report, *(config.report for config, _ in runs)]
        stated = [*filter(None, [*(one.species for one in reports), *(config.species for config, _ in runs)])]
        return cls(
            {name: label for _, labels in runs[::-1] for name, label in labels.series.items()},
            tuple(
                name
                for config, _ in runs
                for name in (config.previous, config.priors.K.from_assessment)
                if name
            ),
            tuple(
                stated
                or (name for one in reports for name in _LATIN_NAME.findall(f"{one.title} {one.stock}"))
            ),
        )

    @cached_property
    def _words(self) -> dict[str, str]:
        bare = {name: spaced(name) for name in self.names} | dict(self.series)
        words = _WORDS | {
            name: word
            for name, word in bare.items()
            if name != spaced(name) and name not in self.series.values()
        }
        for kind, form in _INDEXED.items():
            words |= {f"{kind}[{name}]": form.format(label) for name, label in self.series.items()}
        return words

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        known = "|".join(map(re.escape, sorted(self._words, key=len, reverse=True)))
        return re.compile(rf"(?<![\w/])(?:({'|'.join(_INDEXED)})\[([^][]+)\]|{known})(?![\w/]|\.\w)")

    def worded(self, text: str) -> str:
        def word(found: re.Match[str]) -> str:
            if found[0] in self._words:
                return self._words[found[0]]
            series, _, year = found[2].rpartition(" ")
            broken = f"{self.series[series]}, from {year}" if series in self.series else spaced(found[2])
            return _INDEXED[found[1]].format(broken)

        series, _, year = text.rpartition(", ")  # as the comparison with a paper names an observation
        return (
            f"{self.series[series]}, {year}"
            if series in self.series and year.isdecimal()
            else self._pattern.sub(word, _RHO_ALONE.sub(r"\1ρ", text))
        )
