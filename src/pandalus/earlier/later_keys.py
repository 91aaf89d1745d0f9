"""Keys that an earlier release did not have, and so did not spell out in a report's config."""

from pandalus.config.schema import Config
from pandalus.config.yaml_file import flattened
from pandalus.section import Section


def is_later_default(key: str, value: str) -> bool:
    """For a dotted key that a stored config lacks. One of a comparison's runs has a longer key."""
    defaults = {name: field.default for name, field in Config.model_fields.items()}
    blocks = {name: one.model_dump(mode="json") for name, one in defaults.items() if isinstance(one, Section)}
    return any(f".{key}".endswith(f".{own}") and value == usual for own, usual in flattened(blocks))
