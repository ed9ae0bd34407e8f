"""Builds nested dataclasses from YAML's values, and says which key is wrong and why."""

import dataclasses
import difflib
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from pydantic import ConfigDict, TypeAdapter, ValidationError

T = TypeVar("T")
_NAMES = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
_RULES = ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)


class SchemaError(ValueError):
    pass


def at_least(least: float, *, default: T) -> T:
    return dataclasses.field(default=default, metadata={"ge": least})


def between(least: float, most: float, *, default: T) -> T:
    return dataclasses.field(default=default, metadata={"ge": least, "le": most})


def build(kind: type[T], values: object, where: str = "") -> T:
    """Return the dataclass `kind`, filled from a mapping. `where` is the dotted key of that mapping."""
    try:  # a dataclass takes rules only from a type around it
        adapter = TypeAdapter(tuple[kind], config=_RULES)  # type: ignore[valid-type]
        return adapter.validate_python([_prepared(kind, values)])[0]
    except ValidationError as error:
        raise SchemaError(_message(kind, error.errors()[0], where)) from None


def _prepared(hint: Any, value: object) -> object:
    """Put a lone entry in a list, and wrap what pydantic would wrongly take, such as true for 1."""
    if dataclasses.is_dataclass(hint) and isinstance(value, dict):
        return {name: _prepared(get_type_hints(hint).get(name), each) for name, each in value.items()}
    if get_origin(hint) is tuple:
        return [_prepared(get_args(hint)[0], each) for each in (value if isinstance(value, list | tuple) else [value])]
    wrong = (hint is bool) != isinstance(value, bool) or (hint in (int, str) and isinstance(value, float))
    return {"refused": value} if hint in _NAMES and wrong else value


def _message(hint: Any, fault: Any, key: str) -> str:
    value, limits = fault["input"], dict[str, float]()
    for name in fault["loc"][1:]:
        if get_origin(hint) is tuple:
            key, hint = f"{key}[{name}]", get_args(hint)[0]
            continue
        key, fields = f"{key}.{name}".lstrip("."), {field.name: field for field in dataclasses.fields(hint)}
        if name not in fields:
            near = difflib.get_close_matches(str(name), fields, 1)
            return f"{key} is not a setting; " + (f"did you mean {near[0]}?" if near else _choose(fields))
        hint, limits = get_type_hints(hint)[name], dict(fields[name].metadata)
    if fault["type"] == "value_error":
        return f"{key}: {fault['ctx']['error']}".removeprefix(": ")
    if fault["type"] == "dataclass_type":
        return f"{key or 'the file'} must be a mapping of names to values"
    if fault["type"] == "literal_error":
        return f"{key} cannot be {value!r}; {_choose(get_args(hint))}"
    if fault["type"].endswith("than_equal"):
        return f"{key} must be " + ("{ge} to {le}" if "le" in limits else "at least {ge}").format(**limits)
    return f"{key} must be {_NAMES[hint]}, not {value.get('refused', value) if isinstance(value, dict) else value!r}"


def _choose(names: Any) -> str:
    return f"choose from {', '.join(map(str, names))}"
