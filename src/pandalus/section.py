"""The base of every block of settings."""

from pydantic import BaseModel, ConfigDict, model_validator
from pydantic_core import PydanticCustomError

from pandalus.errors import suggest


def mistake(key: str | tuple[str | int, ...], problem: str) -> PydanticCustomError:
    """An error that points at a key below the section being checked."""
    path = (key,) if isinstance(key, str) else key
    return PydanticCustomError("mistake", "{problem}", {"below": path, "problem": problem})


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: object) -> object:
        for key in given if isinstance(given, dict) else ():
            if str(key).endswith(")"):
                raise mistake(str(key), "inside { }, a distribution must stand in quotes: 'dunif(1, 10)'.")
            if key not in cls.model_fields:
                raise mistake(str(key), f"unknown key '{key}'. {suggest(str(key), cls.model_fields)}")
        return given


def exactly_one(section: Section, *keys: str) -> None:
    given = [key for key in keys if getattr(section, key) is not None]
    if not given:
        raise mistake(keys[0], f"this key is required. Add {' or '.join(keys)}.")
    if len(given) > 1:
        raise mistake(given[1], f"give {' or '.join(given)}, not both.")
