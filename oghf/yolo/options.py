"""The `oghf` section of a model YAML. Ultralytics' `cfg=` refuses keys that it does not know, so ours live there."""

from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

from oghf.cells.options import FORMAT_VERSION, DecodeOptions
from oghf.errors import InputError
from oghf.nn.criterion import LossOptions

Section = TypeVar("Section", LossOptions, DecodeOptions)


@dataclass(frozen=True)
class ModelOptions:
    loss: LossOptions = field(default_factory=LossOptions)
    decode: DecodeOptions = field(default_factory=DecodeOptions)
    relu: bool = False  # in place of SiLU: runtimes fuse it into the convolution


def read_options(cfg: dict[str, Any]) -> ModelOptions:
    source, section = cfg.get("yaml_file", "the model YAML"), cfg.get("oghf") or {}
    if not isinstance(section, dict) or set(section) - {"version", "loss", "decode", "relu"}:
        raise InputError(f"{source}: `oghf` takes the keys version, loss, decode and relu")
    if str(section.get("version", FORMAT_VERSION)) != str(FORMAT_VERSION):
        raise InputError(f"{source}: model format {section['version']!r} needs a newer oghf")
    if not isinstance(relu := section.get("relu", False), bool):
        raise InputError(f"{source}: oghf.relu must be true or false, not {relu!r}")
    dense = any(layer[2] == "DenseSegment" for layer in cfg.get("head", []))
    return ModelOptions(
        _read_section(LossOptions, section.get("loss"), f"{source}: oghf.loss"),
        replace(_read_section(DecodeOptions, section.get("decode"), f"{source}: oghf.decode"), dense=dense),
        relu,
    )


def _read_section(kind: type[Section], values: Any, where: str) -> Section:
    defaults = {option.name: option.default for option in fields(kind) if option.name != "dense"}  # the head says that
    if not isinstance(values or {}, dict):
        raise InputError(f"{where} must be a mapping")
    checked: dict[str, Any] = {}
    for name, value in (values or {}).items():
        if name not in defaults:
            raise InputError(f"{where} has no option {name!r}; there are {', '.join(defaults)}")
        if isinstance(defaults[name], bool):
            if not isinstance(value, bool):
                raise InputError(f"{where}.{name} must be true or false, not {value!r}")
        else:
            try:
                value = float(value)  # YAML reads 5e-2 as text
            except (TypeError, ValueError):
                raise InputError(f"{where}.{name} must be a number, not {value!r}") from None
            if not 0 <= value < float("inf"):
                raise InputError(f"{where}.{name} must be 0 or more, not {value}")
        checked[name] = value
    return kind(**checked)
