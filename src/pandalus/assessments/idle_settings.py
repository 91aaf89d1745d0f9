"""Settings that do nothing under the chosen rule or model. They are warned of, and never refused."""

from collections.abc import Iterator

from pandalus.config.idle_advice import Idle, idle_advice
from pandalus.config.layers import stated_in
from pandalus.config.schema import Config
from pandalus.data.fit_data import FitData


def _conditions(config: Config, data: FitData, has_peels: bool) -> Iterator[tuple[object, str, str]]:
    """When some keys are idle, those keys, and why."""
    yield from ()


def idle_settings(config: Config, data: FitData, has_peels: bool) -> Iterator[Idle]:
    """Those that differ from their defaults, since a report's own config spells out every key."""
    yield from ((f"advice.{key}", why) for key, why in idle_advice(config.advice, config.rules))
    for holds, keys, why in _conditions(config, data, has_peels):
        for block, _, key in (key.partition(".") for key in keys.split() if holds):
            if key in stated_in(getattr(config, block)):
                yield f"{block}.{key}", why
