"""Rebuilding a report's tables from its attachments, in a scratch folder."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pandalus.assessments.project import Project
from pandalus.audit.chain import software_changes
from pandalus.audit.records import with_records
from pandalus.bundled import BUNDLE
from pandalus.config.evaluation_settings import Evaluation
from pandalus.config.files import ASSESSMENTS, COMPARISONS, EVALUATIONS, require_usable_name
from pandalus.config.schema import Comparison, Config
from pandalus.config.yaml_file import Document
from pandalus.errors import InputError, PandalusError
from pandalus.files import write_bytes, write_text
from pandalus.fingerprints import OWN_PREFIX, module_digest, own_modules
from pandalus.ingest.archive import Archive
from pandalus.machine import platform_facts, real_cores
from pandalus.provenance.record import config_yaml
from pandalus.tables import read_csv
from pandalus.workflow.listing import Listing

NAME = "audited"
STANDARD_ERRORS = 5
_ORIGINS = ["construction", "last_advice_year"]
"""A donor's K and the last advice are written out in the attached config, so what is said of their origin differs."""
_OPTION_KEYS = ["year", "option", "quantity"]
# The tables whose figures have a Monte Carlo error: the columns that name a row, and the one to compare.
_WITH_ERRORS = {
    "parameters": (["parameter"], "median"),
    "status": (["year", "quantity"], "value"),
    "kobe": (["year", "quantity"], "value"),
    "catch_options": (_OPTION_KEYS, "value"),
    "projections": (_OPTION_KEYS, "value"),
    "yield_at_risk": (["year", "risk"], "catch"),
    "advice": (["rule"], "catch"),
    "run_status": (["run", "year", "quantity"], "value"),
    "run_advice": (["run", "rule"], "catch"),
    "performance": (["operating_model", "rule", "measure"], "value"),
}
_COMPOSITES: dict[str, tuple[type[Comparison | Evaluation], Path]] = {
    "comparison": (Comparison, COMPARISONS),
    "evaluation": (Evaluation, EVALUATIONS),
}


def _copy_own_code(archive: Archive, config: Config, scratch: Path) -> None:
    """A report may be a stranger's, so its code runs only if the auditor's own folder has the very same."""
    recorded, here = archive.provenance()["code"], own_modules(config.user_functions, Path())
    for function in config.user_functions:
        module = function.rpartition(".")[0].replace(".", "/")
        is_here = {f"{module}.py", f"{module}/__init__.py"} & set(here)
        if not is_here or any(module_digest(Path(file)) != recorded.get(OWN_PREFIX + file) for file in here):
            problem = f"it rests on the function {function}, and an audit runs no code from a report."
            mend = f"Read the attached code, save it here as {module}.py if you trust it, and run this again."
            raise InputError(archive.path, "", f"{problem} {mend}")
    for file in here:
        write_bytes(scratch / file, Path(file).read_bytes())


def _unpack_assessment(archive: Archive, config: Config, run: str, scratch: Path) -> list[str]:
    """Returns the indices whose records are not at hand.

    Every file gets a name of our own, so that nothing in the report can choose where it goes or what is read.
    """
    _copy_own_code(archive, config, scratch)
    names = [f"{run}_data_{number}" for number in range(len(config.data_files))]
    for name, attachment in zip(names, config.data_files, strict=True):
        (scratch / name).write_bytes(archive.attachment(attachment))
    left_out: Any = {"extends": True, "previous": True, "report": {"text", "language"}}
    content = config.with_data_files(names).model_dump(mode="json", exclude_none=True, exclude=left_out)
    content["projections"].setdefault("interim", "none")
    for number, table in enumerate(content.get("published", {}).get("tables", [])):
        (scratch / f"published_{number}").write_bytes(archive.attachment(table["file"]))
        table["file"] = f"published_{number}"
    as_given = with_records(archive, config, content, run, scratch)
    write_text(scratch / ASSESSMENTS / f"{run}.yaml", config_yaml(content))
    return as_given


def _unpack(archive: Archive, scratch: Path) -> list[str]:
    if not (kind := archive.provenance().get("kind")):
        return _unpack_assessment(archive, archive.config(), NAME, scratch)
    whole = archive.config_document()
    try:
        model, folder = _COMPOSITES[kind]
        config = Document(whole.file, dict(whole.content[kind])).validated(model)
        runs = {
            run: Document(whole.file, dict(own)).validated(Config)
            for run, own in whole.content["assessments"].items()
        }
    except (KeyError, TypeError, ValueError, AttributeError):
        problem = "it is damaged. Build the report again, or use another copy."
        raise InputError(whole.file, "", problem) from None
    if any(rule.user_functions for rule in getattr(config, "rules", {}).values()):
        problem = "a rule here is the project's own function, and an audit runs no code that a report names."
        mend = "Build the evaluation in a copy of the project, and compare."
        raise InputError(archive.path, "", f"{problem} {mend}")
    for run, own in runs.items():
        require_usable_name(run, whole.file)
        _unpack_assessment(archive, own, run, scratch)
    content = config.model_dump(mode="json", exclude_none=True, exclude={"report": {"text", "language"}})
    write_text(scratch / folder / f"{NAME}.yaml", config_yaml(content))
    return []


def _rebuild(scratch: Path) -> dict[str, Path]:
    tables = Listing(Project(scratch), NAME).exhibits("tables")
    command = [sys.executable, "-m", "snakemake", *tables.values(), "--snakefile", str(BUNDLE / "Snakefile")]
    command += ["--directory", str(scratch), "--cores", str(real_cores()), "--quiet", "all"]
    if subprocess.run(command, cwd=scratch, check=False).returncode:
        raise PandalusError("The assessment could not be rebuilt from the attachments; the reason is above.")
    return {name: scratch / file for name, file in tables.items()}


def _with_error(name: str, table: pd.DataFrame) -> pd.DataFrame:
    if name == "parameters":
        # The error of a median is that of a mean times sqrt(pi/2), with the sd taken from the quartiles.
        table["mcse"] = (0.93 * (table["q75"] - table["q25"]) / np.sqrt(table["ess_bulk"])).fillna(0)
    if "quantity" in table:
        # Means have tails too heavy for an error, and productivity only restates the biomass.
        table = table[~table["quantity"].isin(["b_ratio_mean", "f_ratio_mean", "productivity"])]
    keys, column = _WITH_ERRORS[name]
    return table.set_index(keys)[[column, "mcse"]].set_axis(["value", "mcse"], axis=1).astype(float)


def beyond_error(name: str, then: pd.DataFrame, now: pd.DataFrame) -> Iterator[str]:
    try:
        then, now = _with_error(name, then), _with_error(name, now)
    except (KeyError, ValueError, TypeError):
        yield f"{name}.csv: the attachment does not have this table's columns."
        return
    if name == "performance":  # whether any refit goes badly depends on the processor
        then, now = (table.drop("bad_refits", level="measure", errors="ignore") for table in (then, now))
    if not then.index.equals(now.index):
        yield f"{name}.csv: the rebuilt table has other rows."
        return
    # The stated error is capped, since an attachment could claim any it liked.
    error = np.hypot(now["mcse"], np.minimum(then["mcse"], 3 * now["mcse"]))
    allowed = STANDARD_ERRORS * error + 1e-8 * now["value"].abs()
    apart = ((then["value"] - now["value"]).abs() > allowed) | (then["value"].isna() != now["value"].isna())
    for key in now.index[apart][:5]:
        yield f"{name}.csv, {key}: {then['value'][key]:.6g} in the PDF, but {now['value'][key]:.6g} when rebuilt."


def _differences(archive: Archive, rebuilt: dict[str, Path], exactly: bool) -> Iterator[str]:
    for name, file in rebuilt.items():
        if not (exactly or name == "inputs" or name in _WITH_ERRORS):
            continue
        try:
            then, now = read_csv(archive.attachment(f"{name}.csv")), read_csv(file)
        except (InputError, ValueError):
            yield f"{name}.csv: the attachment is missing or unreadable."
            continue
        if not exactly and name != "inputs":
            yield from beyond_error(name, then, now)
        elif not then.drop(columns=_ORIGINS, errors="ignore").equals(
            now.drop(columns=_ORIGINS, errors="ignore")
        ):
            yield f"{name}.csv differs from the rebuilt table."


def rerun(pdf: Path) -> tuple[str, list[str]]:
    """A sentence on what was compared, and the differences."""
    archive = Archive.open(pdf)
    provenance = archive.provenance()
    same_platform = all(
        provenance["environment"].get(key) == value for key, value in platform_facts().items()
    )
    # A project's own rules are not in the PDF, so their tables are not rebuilt and their code does not count.
    provenance["code"] = {
        file: sha256 for file, sha256 in provenance["code"].items() if not file.startswith(OWN_PREFIX)
    }
    exactly = same_platform and not software_changes(provenance)
    with tempfile.TemporaryDirectory(prefix="pandalus-audit-") as folder:
        as_given = _unpack(archive, Path(folder))
        rebuilt = _rebuild(Path(folder))
        rebuilt = {
            name: file for name, file in rebuilt.items() if not (as_given and name.startswith("record_"))
        }
        differences = list(_differences(archive, rebuilt, exactly))
    lack = (
        f" The records of {', '.join(as_given)} are not here as they then were, so the index was taken as the report gives it."
        * bool(as_given)
    )
    if exactly:
        same = f"{len(rebuilt) - len(differences)} of {len(rebuilt)} tables are identical"
        return f"Rebuilt in the same environment: {same}.{lack}", differences
    verdict = "do not all agree" if differences else "agree"
    agreement = f"parameters, status, options and advice {verdict} within Monte Carlo error"
    return f"Rebuilt in another environment: {agreement}.{lack}", differences
