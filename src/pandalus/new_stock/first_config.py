"""A commented first config, with weak priors scaled to the data."""

import math
import re
import statistics
from dataclasses import dataclass, field
from pathlib import Path
from typing import cast

from pandalus.assessments.assessment import load_assessment
from pandalus.config.files import ASSESSMENTS, COMPARISONS, OVERVIEWS, require_usable_name
from pandalus.config.yaml_file import LEVEL_RIVALS, PRIOR_RIVALS, REVIEW, quoted
from pandalus.distributions.prior_spec import resilience_class
from pandalus.errors import InputError, PandalusError
from pandalus.files import write_bytes, write_text
from pandalus.new_stock.default_priors import CAPACITY_ALONE, DEFAULT_SETTINGS, default_priors, rough

IMPORTED = Path("data/imported")
_WIDEST = 120
RIVALS = {
    **PRIOR_RIVALS,
    **LEVEL_RIVALS,
    "q": ("log_q", "same_q_as"),
    "precision": ("same_precision_as",),
    "se_unit": ("se",),
    "dates": ("timing",),
}
"""A default gives way to any of these."""


@dataclass
class FirstIndex:
    values: list[float]
    settings: dict[str, object] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)
    """Lines that were left out, each with its reason."""


@dataclass
class FirstConfig:
    data: Path
    source: str
    largest_catch: float
    indices: dict[str, FirstIndex]
    unit: str | None
    settings: dict[str, object] = field(default_factory=dict)
    """Further top-level keys."""
    priors: dict[str, tuple[object, str]] = field(default_factory=dict)
    """Priors that replace the weak ones, each with its comment. None removes one."""
    resilience: str | None = None
    species: str | None = None
    needs_own_capacity: bool = False
    """Whether K cannot follow from MSY, since the user's prior on MSY takes the place of that on Fmsy."""
    doubtful: dict[str, tuple[FirstIndex, str]] = field(default_factory=dict)
    """Columns that stand as comments under `indices`, each with its reason."""


def _yaml(value: object) -> str:
    """On one line."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_yaml(key)}: {_yaml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_yaml, value)) + "]"
    if isinstance(value, str):
        return quoted(value)
    if isinstance(value, bool):
        return str(value).lower()
    return re.sub(r"^(\d)e", r"\1.0e", f"{value:.12g}")


def _line(key: str, value: object, comment: str = "", indent: int = 0) -> str:
    text = f"{' ' * indent}{_yaml(key)}: {_yaml(value)}"
    return f"{text:<58} # {comment}" if comment else text


def _lines(key: str, value: object, indent: int = 0) -> list[str]:
    """A long block is spread over several."""
    if (
        len(line := _line(key, value, indent=indent)) <= _WIDEST
        or not isinstance(value, dict)
        or key == "sd_multipliers"
    ):
        return [line]
    inner = (line for name, one in value.items() for line in _lines(name, one, indent + 2))
    return [f"{' ' * indent}{_yaml(key)}:", *inner]


def _priors(first: FirstConfig) -> dict[str, tuple[object, str]]:
    model = cast(dict, first.settings.get("model") or {})
    priors = default_priors(first.species, in_steps=bool(model.get("steps")))
    if first.resilience:
        try:
            stated = {"resilience": resilience_class(first.resilience)}
        except ValueError as error:
            raise PandalusError(f"--resilience: {error}") from None
        first.priors = {key: one for key, one in first.priors.items() if key not in ("MSY", "Fmsy")}
        first.priors["r"] = (stated, "the usual range for this class")
    stated_keys = {key for key, (value, _) in first.priors.items() if value is not None}
    if "MSY" in stated_keys or first.needs_own_capacity:
        priors["K"] = (CAPACITY_ALONE, f"{REVIEW}: a wide range around the catches")
    if model.get("production") in ("fox", "schaefer"):
        stated_keys.add("Bmsy_over_K")
    kept = {key: one for key, one in priors.items() if stated_keys.isdisjoint(RIVALS.get(key, ()))}
    return kept | first.priors


def _weak_priors(index: FirstIndex, peak: float) -> dict[str, tuple[object, str]]:
    level = rough(statistics.geometric_mean([value for value in index.values if value > 0] or [1]) / peak)
    beyond = " beyond the se" * bool(index.settings.keys() & {"se", "records"})
    weak: dict[str, tuple[object, str]] = {
        "q": ({"log_uniform": [level / 1e4, level * 100]}, f"{REVIEW}: wide enough for any biomass"),
        "precision": ({"cv_range": [0.08, 0.6]}, f"{REVIEW}: observation error{beyond}"),
    }
    return {key: one for key, one in weak.items() if index.settings.keys().isdisjoint((key, *RIVALS[key]))}


def _commented(text: str, indent: int) -> str:
    return f"{' ' * indent}# {''.join(letter if letter.isprintable() else ' ' for letter in text)}"


def _index_lines(first: FirstConfig, peak: float) -> list[str]:
    lines = ["indices:" if first.indices else _line("indices", {}, "a fit to catches alone")]
    for name, index in first.indices.items():
        lines.append(f"  {_yaml(name)}:")
        lines += [
            line
            for key, value in index.settings.items()
            if value is not None
            for line in _lines(key, value, 4)
        ]
        lines += [_commented(comment, 4) for comment in index.comments]
        lines += [
            _line(key, value, comment, 4) for key, (value, comment) in _weak_priors(index, peak).items()
        ]
    for name, (index, why) in first.doubtful.items():
        keys = index.settings | {key: value for key, (value, _) in _weak_priors(index, peak).items()}
        lines.append(_commented(_line(name, keys, f"left out, since {why}"), 2))
    return lines


def config_text(name: str, first: FirstConfig) -> str:
    peak, priors, settings = rough(first.largest_catch), _priors(first), DEFAULT_SETTINGS | first.settings
    if "advice" not in first.settings and first.priors.keys() & {
        "K",
        "MSY",
    }:  # another tool's answer is not capped
        settings["advice"] = {"basis": "standard"}
    if isinstance(stated := first.settings.get("convergence"), dict):
        settings["convergence"] = {**cast(dict, DEFAULT_SETTINGS["convergence"]), **stated}
    lines = [
        "# yaml-language-server: $schema=../assessment.schema.json",
        f"# A line marked {REVIEW} is a general default. Put in what is known of this stock, then remove the mark.",
        f"# While a prior has one, the advice is provisional. `pandalus check {name}` shows what the priors mean.",
        "format: 1",
        _line("data", first.data.as_posix()),
        _line("source", first.source, f"{REVIEW}: where the data came from"),
        _line("units", {"catch": first.unit})
        if first.unit
        else f"# units: {{catch: t}}{'':40}# {REVIEW}: kg, t or kt",
        *([_line("species", first.species)] if first.species else []),
        *(line for key, value in settings.items() if value for line in _lines(key, value)),
        "",
        "priors:",
        *(_line(key, value, comment, 2) for key, (value, comment) in priors.items() if value is not None),
        "",
        *_index_lines(first, peak),
    ]
    options = _yaml([rough(peak * factor) for factor in (0, 0.25, 0.5, 1)])
    lines += ["", "# projections:", f"#   catch_options: {options}"]
    return "\n".join(lines) + "\n"


def depletion_prior(bounds: tuple[float, float] | None, last_year: int) -> dict[str, tuple[object, str]]:
    """From `--depletion`, which is for the end of the last year."""
    if not bounds:
        return {}
    if not 0 < bounds[0] < bounds[1] <= 1.5:
        raise PandalusError(
            "--depletion: give the lowest and the highest likely biomass over K, such as 0.2 0.6."
        )
    prior = {"median": float(f"{math.sqrt(bounds[0] * bounds[1]):.3g}"), "range95": list(bounds)}
    return {"depletion": ({last_year + 1: prior}, "your own belief about B/K at the start of that year")}


def require_free(name: str) -> Path:
    config = ASSESSMENTS / f"{name}.yaml"
    require_usable_name(name, config)
    if not Path("Snakefile").is_file():
        raise PandalusError(
            "This folder is not a project: it has no Snakefile. Go to one, or make one with `pandalus init`."
        )
    for taken in (folder / config.name for folder in (ASSESSMENTS, COMPARISONS, OVERVIEWS)):
        if taken.exists():
            raise InputError(
                taken, "", "this config exists already. Choose another name, or delete it first."
            )
    return config


def data_notes(name: str) -> list[str]:
    labels = (assessment := load_assessment(name)).labels
    warnings = (f"Warning: {warning}" for warning in labels.warnings)
    return [*assessment.reading_notes, *labels.catch_notes, *warnings]


def write_first_config(
    name: str, first: FirstConfig, table: bytes | None, copies: dict[Path, bytes] | None = None
) -> Path:
    """`table` is written to `first.data`, and `copies` to their places. A failure leaves nothing behind."""
    config, written = require_free(name), []
    files = (copies or {}) | ({} if table is None else {first.data: table})
    for file, content in files.items():
        if file.exists() and file.read_bytes() != content:
            mend = "Choose another name, delete that file, or give it in place of the original."
            raise PandalusError(f"{file} exists already, with other content. {mend}")
    try:
        for file in (file for file in files if not file.exists()):
            write_bytes(file, files[file])
            written.append(file)
        write_text(config, config_text(name, first))
        written.append(config)
        load_assessment(name)
    except (PandalusError, OSError):
        for file in written:
            file.unlink()
        raise
    return config
