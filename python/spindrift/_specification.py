"""Writes equations and their parameters as a specification."""
import json
from collections.abc import Iterable, Mapping
from typing import Any


def specification_of(states: list[str], equations: Mapping[str, str], parameters: Mapping[str, Any]) -> str:
    """`equations` holds the lines of each part: "initial", "dynamics" or "measurement"."""
    lines = [f"parameters = {_toml(parameters)}"] if parameters else []
    lines += [f"columns.states = {_toml(states)}"] if states else []
    lines += [f"{part}.equations = {_toml(text)}" for part, text in equations.items()]
    return "\n".join(lines)


def _toml(value: Any) -> str:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, (str, bool)):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, (int, float)):
        return repr(value)
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_toml(str(key))} = {_toml(each)}" for key, each in value.items()) + " }"
    if isinstance(value, Iterable):
        return "[" + ", ".join(map(_toml, value)) + "]"
    raise ValueError(f"A parameter cannot be {value!r}. Give a number, a list, or a dict such as {{'value': 1, 'min': 0}}.")
