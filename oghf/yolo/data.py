"""A data YAML with a `generate` section makes its own pictures."""

from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

import yaml

from oghf.data.formats.faults import Fault
from oghf.data.formats.text_file import read_text
from oghf.data.generate import Recipe, generate
from oghf.errors import InputError
from oghf.yolo.configs import find_config


def prepare_data(data: Any) -> Any:
    """Generate what is missing of the data set, and return where its YAML is. Other kinds of `data` pass through."""
    if not isinstance(data, str | Path) or not (path := find_config(data)).is_file():
        return data
    if path.suffix.lower() not in (".yaml", ".yml"):
        return data
    try:
        content = yaml.safe_load(read_text(path, fallback="cp437"))  # any byte will do in a comment or a class name
    except Fault as fault:
        raise InputError(f"{path}: {fault}") from None
    except yaml.YAMLError as error:
        raise InputError(f"{path}: not valid YAML: {' '.join(str(error).split())}") from None
    if isinstance(content, dict) and "generate" in content:
        section, names = content["generate"] or {}, [field.name for field in fields(Recipe)]
        if not isinstance(section, dict) or set(section) - set(names) or not content.get("path"):
            raise InputError(f"{path}: `generate` needs a `path` beside it, and takes the keys {', '.join(names)}")
        try:
            recipe = Recipe(
                **{name: value if name == "source" else _unquoted(value) for name, value in section.items()}
            )
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        generate(Path(content["path"]), recipe)
    return str(path)


def _unquoted(value: Any) -> Any:
    for number in (int, float) if isinstance(value, str) else ():
        with suppress(ValueError):
            return number(value)
    return value
