"""Builds nested dataclasses from YAML's values, and says which key is wrong and why."""

import dataclasses
import difflib
import math
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, get_args, get_origin, get_type_hints

T = TypeVar("T")
_NAMES = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


class SchemaError(ValueError):
    pass


def at_least(least: float, *, default: T) -> T:
    return between(least, math.inf, default=default)


def between(least: float, most: float, *, default: T) -> T:
    return dataclasses.field(default=default, metadata={"range": (least, most)})


def build(kind: type[T], values: object, where: str = "") -> T:
    """Return the dataclass `kind`, filled from a mapping. `where` is the dotted key of that mapping."""
    if not isinstance(values, dict):
        raise SchemaError(f"{where or 'the file'} must be a mapping of names to values")
    fields = {field.name: field for field in dataclasses.fields(kind)}  # type: ignore[arg-type]
    hints, filled = get_type_hints(kind), {}
    for name, value in values.items():
        key = f"{where}.{name}" if where else str(name)
        if name not in fields:
            near = difflib.get_close_matches(str(name), fields, 1)
            raise SchemaError(f"{key} is not a setting; " + (f"did you mean {near[0]}?" if near else _choose(fields)))
        filled[name] = _convert(hints[name], value, key)
        least, most = fields[name].metadata.get("range", (None, None))
        if least is not None and not least <= filled[name] <= most:
            raise SchemaError(f"{key} must be " + (f"at least {least}" if most == math.inf else f"{least} to {most}"))
    try:
        return kind(**filled)
    except ValueError as error:
        raise SchemaError(f"{where}: {error}" if where else str(error)) from None


def _convert(hint: Any, value: object, key: str) -> Any:
    origin, arguments = get_origin(hint), get_args(hint)
    if hint is Any:
        return value
    if origin is UnionType:
        return None if value is None and NoneType in arguments else _convert(arguments[0], value, key)
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        return build(hint, value, key)
    if origin is tuple:
        entries = value if isinstance(value, list | tuple) else [value]
        return tuple(_convert(arguments[0], entry, f"{key}[{index}]") for index, entry in enumerate(entries))
    if origin is Literal:
        if value not in arguments:
            raise SchemaError(f"{key} cannot be {value!r}; {_choose(arguments)}")
        return value
    if hint is float and type(value) in (int, float, str):  # YAML reads 1e-4 as text
        try:
            value = float(value)  # type: ignore[arg-type]
        except ValueError:
            raise SchemaError(f"{key} must be a number, not {value!r}") from None
    if hint is int and isinstance(value, str) and value.isdecimal():  # typed in quotes
        return int(value)
    if hint is str and type(value) is int:  # a class or a folder named 2024
        return str(value)
    if type(value) is not hint or (isinstance(value, float) and not math.isfinite(value)):
        raise SchemaError(f"{key} must be {_NAMES[hint]}, not {value!r}")
    return value


def _choose(names: Any) -> str:
    return f"choose from {', '.join(map(str, names))}"
