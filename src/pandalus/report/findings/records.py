"""What a report says of each index that was made from records."""

import json
from collections.abc import Iterator
from dataclasses import dataclass

from pandalus.config.schema import Config
from pandalus.data.labels import Labels, spaced
from pandalus.data.years import spans
from pandalus.language.sentences import said_again, say
from pandalus.report.rows import Row, RowsByTable
from pandalus.report.wording import is_blank

_LEAST_TREND = 0.005
"""A yearly trend in a term's influence that adds up to 5% in ten years."""


@dataclass(frozen=True)
class RecordFindings:
    t: RowsByTable
    config: Config
    labels: Labels

    def _method(self, model: Row) -> Iterator[str]:
        settings, label = self.config.records[model["series"]], self.labels.series[model["series"]]
        counts = self.t["record_counts"].where(series=model["series"])
        found = {"series": label, "used": counts[0]["records"], "total": sum(counts.column("records"))}
        yield say(f"records.{settings.method}", **found, power=model["power"])
        if is_blank(model["effort"]):
            yield say("records.no_effort")
        if settings.method != "stratified":
            terms = [
                *map(spaced, settings.factors),
                *(say("records.curve", name=spaced(one)) for one in settings.covariates),
            ]
            yield say("records.terms", count=len(terms), terms=terms)
        for remark in json.loads(model["remarks"]):
            yield said_again(remark | {"values": remark["values"] | {"series": label}})

    def _trends(self, series: str) -> Iterator[str]:
        terms = self.t["record_terms"].where(series=series)
        telling = sorted(
            (one for one in terms if abs(one["trend"]) >= _LEAST_TREND), key=lambda one: -abs(one["trend"])
        )
        for one in telling:
            key = "records.raised" if one["trend"] > 0 else "records.lowered"
            yield say(key, term=spaced(one["term"]), trend=abs(one["trend"]))
        yield from [say("records.no_trend")] * bool(terms and not telling)

    def _peels(self, series: str) -> Iterator[str]:
        first = self.t["record_indices"].where(series=series)[0]["year"]
        remade = self.t["record_peels"].where(series=series).distinct("last_year")
        fits = self.t["retrospective_fits"].column("last_year")
        yield from [say("records.remade")] * bool(remade)
        if cut := sorted(year for year in fits if year > first and year not in remade):
            yield say("records.not_remade", years=spans(cut))

    @property
    def paragraphs(self) -> list[str]:
        return [
            " ".join([*self._method(model), *self._trends(model["series"]), *self._peels(model["series"])])
            for model in self.t["record_models"]
        ]
