"""What differs between a step and its receipt. Dates and `.snakemake/` play no part."""

from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pandalus.errors import PandalusError
from pandalus.files import digest, file_digest
from pandalus.provenance.receipt import read_receipt
from pandalus.steps.job import Job


class Staleness(NamedTuple):
    """Each field names what differs. The step is up to date if all are empty."""

    settings: list[str]
    code: list[str]
    inputs: list[str]
    """Those that were changed, added or dropped, or that an earlier step would now make otherwise."""
    outputs: list[str]
    """Those that are missing or were changed; the receipt itself if it does not account for them."""


def _differing(then: Mapping[str, object], now: Mapping[str, object]) -> list[str]:
    return [name for name in {**now, **then} if then.get(name) != now.get(name)]


def changed_files(recorded: dict[str, str], digest_of: Callable[[Path], str] = file_digest) -> list[str]:
    return [
        file for file, then in recorded.items() if not Path(file).is_file() or digest_of(Path(file)) != then
    ]


def require_unchanged(changed: list[str]) -> None:
    if changed:
        raise PandalusError(f"{changed[0]} changed while the workflow was running. Run snakemake again.")


class Ledger:
    """Reads each file once, so it knows the folder as it was at one time."""

    def __init__(self, root: Path = Path()) -> None:
        self._root = root
        self._digest = cache(lambda file: file_digest(root / file) if (root / file).is_file() else "")

    def changes(self, job: Job) -> Staleness:
        if not (receipt := read_receipt(self._root / job.receipt)):
            return Staleness([], [], [], [job.receipt])
        read = {file: (one["sha256"], one.get("key")) for file, one in receipt["inputs"].items()}
        read |= {file: (sha256, None) for file, sha256 in receipt["sources"].items()}
        now = {file: (self._digest(file), by and by["key"]) for file, by in job.inputs.items()}
        settings = {name: digest(value) for name, value in job.settings.items()}
        found = Staleness(
            _differing(receipt.get("settings", settings), settings),
            _differing(*({**code["modules"], **code["packages"]} for code in (receipt["code"], job.code))),
            _differing(read, now),
            [file for file in job.outputs if self._digest(file) != receipt["outputs"].get(file)],
        )
        return found if any(found) or receipt["key"] == job.key else found._replace(code=[job.function])
