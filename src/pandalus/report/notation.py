"""The tables' and the configs' names as a reader sees them, in the text and in the figures alike."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from pandalus.config.report_settings import Report
from pandalus.config.schema import Config
from pandalus.data.labels import Labels, spaced
from pandalus.language.catalogue import section
from pandalus.language.sentences import say

SUBSCRIPTED = re.compile(
    r"\b((?:[BFZ](?=msy|lim|trigger|target))|P(?=\d)|B(?=0/)|O(?=max))(msy|lim|trigger|target|max|0|50|\d{4})\b"
)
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
        series = {name: label for _, labels in runs[::-1] for name, label in labels.series.items()}
        names = [name for config, _ in runs for name in (config.previous, config.priors.K.from_assessment)]
        bracketed = [name for one in reports for name in _LATIN_NAME.findall(f"{one.title} {one.stock}")]
        return cls(series, tuple(filter(None, names)), tuple(stated or bracketed))

    @cached_property
    def _words(self) -> dict[str, str]:
        bare = {name: spaced(name) for name in self.names} | dict(self.series)
        words = {name: say(f"name.{name}") for name in section("name")} | {
            name: word
            for name, word in bare.items()
            if name != spaced(name) and name not in self.series.values()
        }
        for kind in section("indexed"):
            words |= {
                f"{kind}[{name}]": say(f"indexed.{kind}", of=label) for name, label in self.series.items()
            }
        return words

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        known = "|".join(map(re.escape, sorted(self._words, key=len, reverse=True)))
        return re.compile(
            rf"(?<![\w/])(?:({'|'.join(section('indexed'))})\[([^][]+)\]|{known})(?![\w/]|\.\w)"
        )

    def worded(self, text: str) -> str:
        def word(found: re.Match[str]) -> str:
            if found[0] in self._words:
                return self._words[found[0]]
            series, _, year = found[2].rpartition(" ")
            label = spaced(found[2])
            if series in self.series:
                label = say("since.series", series=self.series[series], year=year)
            return say(f"indexed.{found[1]}", of=label)

        series, _, year = text.rpartition(", ")  # as the comparison with a paper names an observation
        if series in self.series and year.isdecimal():
            return f"{self.series[series]}, {year}"
        return self._pattern.sub(word, _RHO_ALONE.sub(r"\1ρ", text))
