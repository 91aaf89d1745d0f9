"""The runs of a grid. Each is an assessment like any other, which has no config file of its own."""

import zlib
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

from pandalus.assessments.assessment import Assessment, assessment_in
from pandalus.config.grid_settings import Grid, Mix, run_label
from pandalus.config.layers import as_document, laid
from pandalus.config.schema import Config
from pandalus.config.yaml_file import PRIOR_RIVALS, Document, KeyPath, leaves
from pandalus.errors import InputError
from pandalus.records.made_index import STORE

_NOT_OF_A_RUN = ("extends", "format", "report", "published")


def with_empty_levels(document: Document) -> Document:
    """A level with nothing after its name is the base as it stands. Any other null would remove its key."""
    with suppress(AttributeError, KeyError, TypeError):
        for levels in document.content["grid"]["vary"].values():
            levels |= {level: {} for level, keys in levels.items() if not keys}
    return document


def _block(document: Document, *path: str) -> Document:
    """As if it were a config by itself, but with its lines in the comparison's file."""
    if not document.place_of(path := ("grid", *path)):
        return Document("")
    keys = document.block(*path)
    for key in (key for key in _NOT_OF_A_RUN if key in keys.content):
        raise keys.error((key,), "this is not a key of one run. State it in the base, or beside `grid`.")
    places = {key[len(path) :]: place for key, place in keys.places.items() if key[: len(path)] == path}
    return replace(keys, places=places, within=())


def _subject_of(path: KeyPath) -> KeyPath:
    """A prior is replaced whole, and also by one on the same thing under another name."""
    if path[0] != "priors" or len(path) < 2:
        return path
    rivals = ({name, *others} for name, others in PRIOR_RIVALS.items() if path[1] in (name, *others))
    return "priors", min(next(rivals, {str(path[1])}))


def require_separate_axes(grid: Grid, document: Document) -> None:
    """Else one axis would undo the other, and its levels would seem to change nothing."""

    def keys(axis: str) -> dict[KeyPath, KeyPath]:
        return {
            _subject_of(path): (level, *path)
            for level, own in grid.vary[axis].items()
            for path, _ in leaves(own)
        }

    for first, second in combinations(grid.vary, 2):
        for path in sorted(keys(first).keys() & keys(second).keys()):
            place = ("grid", "vary", second, *keys(second)[path])
            raise document.error(place, f"the axis {first} sets this too. Keep it to one axis.")


def _as_a_side_fit(base: Assessment) -> Document:
    """The pool has the draws of all runs, so each needs no more than a retrospective fit."""
    sampling, gate, main = base.side_sampling, base.side_gate, base.gate
    settings = {
        "sampling": {"draws": min(sampling.draws, base.config.sampling.draws), "tune": sampling.tune},
        "convergence": {"ess": min(gate.ess, main.ess), "tail_ess": min(gate.tail_ess, main.tail_ess)},
        "published": None,
    }
    return as_document(settings, "the grid")


def grid_run(name: str, base: Assessment, document: Document, mix: Mix, overrides: Document) -> Assessment:
    """`document` is the comparison's. A run that misses the gate stops nothing, since the grid weighs it."""
    levels = (_block(document, "vary", axis, level) for axis, level in mix.items())
    stated = laid(base.document, _as_a_side_fit(base), _block(document, "settings"), *levels, overrides)
    try:
        # With one seed, all runs would meet the same process errors, and the pool's error would be understated.
        seed = stated.validated(Config).sampling.seed + zlib.crc32(run_label(mix).encode()) % 1_000_000
        last = as_document({"sampling": {"seed": seed}, "convergence": {"on_failure": "warn"}}, "the grid")
        whole = replace(laid(stated, last), file=document.file)
        return replace(assessment_in(whole, name, base.root, base.root / STORE), has_config_file=False)
    except InputError as error:
        error.args = (f"{error} This is in the run with {run_label(mix)}.",)
        raise
