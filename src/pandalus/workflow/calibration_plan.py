"""The steps of the simulation-based calibration."""

from typing import Any

import yaml
from pydantic import Field

from pandalus.ingest.config_files import CALIBRATION
from pandalus.ingest.yaml_file import parse_yaml
from pandalus.section import Section
from pandalus.workflow.step import Plan

BATCH = 25


class Calibration(Section):
    stocks: int = Field(400, ge=2, le=100_000)
    seed: int = Field(1, ge=0)


def plan_calibration(given: Any) -> Plan:
    settings, plan = (
        parse_yaml(yaml.safe_dump(given), "--config calibration").validated(Calibration),
        Plan(CALIBRATION),
    )
    batches = {}
    for number, first in enumerate(range(1, settings.stocks + 1, BATCH), 1):
        file = batches[str(number)] = plan.path(f"batches/{number}.csv")
        stocks = list(range(first, min(first + BATCH, settings.stocks + 1)))
        plan.add(
            f"batches/{number}",
            "simulate.calibration:rank_table",
            {},
            outputs=[file],
            stocks=stocks,
            seed=settings.seed,
        )
    plan.add("summarise_calibration", "simulate.coverage:coverage_tables", {"batches": batches})
    plan.add("plot_calibration", "figures.calibration:rank_figure", {"tables": plan.tables("ranks")})
    return plan
