"""Tables as earlier releases stored them."""

import pandas as pd

from pandalus.advice.choice import chosen_rule


def with_chosen(advice: pd.DataFrame, basis: str) -> pd.DataFrame:
    """The first release's table of advice chose no row, so the basis is applied to its two."""
    if "chosen" in advice:
        return advice
    rule = chosen_rule(dict(zip(advice["rule"], advice["catch"], strict=True)), basis)
    return advice.assign(chosen=advice["rule"] == rule)
