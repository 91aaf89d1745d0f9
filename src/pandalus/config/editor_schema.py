"""The configs' JSON schema, for editors."""

from typing import Any

from pandalus.config.evaluation_settings import Evaluation
from pandalus.config.schema import Comparison, Config


def _layered(node: Any) -> Any:
    """A config may extend a base, so no key is required of it, and any may be null to remove the base's."""
    if isinstance(node, list):
        return list(map(_layered, node))
    if not isinstance(node, dict):
        return node
    loose = {
        key: _layered(value)
        for key, value in node.items()
        if not (key == "required" and isinstance(value, list))
    }
    if loose.get("type") == "object":
        loose["type"] = ["object", "null"]
    return loose


def editor_schema(comparison: bool = False, evaluation: bool = False) -> dict[str, Any]:
    schema = (Evaluation if evaluation else Comparison if comparison else Config).model_json_schema()
    enough = [["runs"], ["grid"]] if comparison else [schema["required"]]
    whole = {"anyOf": [{"required": keys} for keys in (["extends"], *enough)]}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | _layered(schema) | whole
