"""Finding SPiCT's or JABBA's object in an R file."""

from collections.abc import Callable, Iterator
from pathlib import Path

from pandalus.errors import InputError, suggest
from pandalus.new_stock.foreign import ForeignStock
from pandalus.new_stock.jabba_object import from_jabba_object
from pandalus.new_stock.r_file import RList, read_r
from pandalus.new_stock.spict import from_spict_list

Reader = Callable[[Path, RList], ForeignStock]


def _objects(found: object, name: str = "", depth: int = 0) -> Iterator[tuple[str, tuple[Reader, RList]]]:
    if not isinstance(found, RList) or depth > 3:
        return
    if "obsC" in found.names:
        yield name, (from_spict_list, found)
    elif {"jagsdata", "inputseries"} & set(found.names):
        yield name, (from_jabba_object, found)
    elif isinstance(found.get("inp"), RList) and "opt" in found.names:
        yield name, (from_spict_list, found)
    else:
        for at, (key, inner) in enumerate(found, 1):
            yield from _objects(inner, f"{name}${key or at}".lstrip("$"), depth + 1)


def read_r_object(path: Path, chosen: str | None = None) -> ForeignStock:
    if not (objects := dict(_objects(read_r(path)))):
        problem = (
            "it holds no list with obsC, as SPiCT's input has, and nothing from build_jabba or fit_jabba."
        )
        raise InputError(path, "", f'{problem} In R, save that object: saveRDS(inp, "inp.rds").')
    matching = [name for name in objects if chosen in (None, name, name.rpartition("$")[2])]
    if len(matching) != 1:
        raise InputError(
            path, "", f"name one of its input lists with --object. {suggest(chosen or '', objects)}"
        )
    reader, found = objects[matching[0]]
    return reader(path, found)
