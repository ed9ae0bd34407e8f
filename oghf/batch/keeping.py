"""Moves aside the files that a new result would destroy."""

import os
from collections.abc import Callable, Mapping, Sequence
from itertools import count
from pathlib import Path

from oghf.batch.holdings import content_digest, covers
from oghf.batch.journal import Entry
from oghf.errors import InputError

_EDITED, _FULLER, _UNKNOWN = "edited", "with pages or cells that the new result lacks", "possibly edited"


def reason_to_keep(path: Path, record: Entry | None, new_digest: str | None, new_holdings: str) -> str | None:
    """Return why the file must outlive the new result, if it must. `new_digest` is of the file that takes its name."""
    if not path.is_file() or (digest := content_digest(path)) == new_digest:
        return None
    if record is None or path.name not in record.digests:
        return _UNKNOWN
    if digest != record.digests[path.name]:
        return _EDITED
    old_holdings = record.holdings.get(path.suffix[1:].lower())
    return None if old_holdings is not None and covers(new_holdings, old_holdings) else _FULLER


def keep(folder: Path, stem: str, reasons: Mapping[str, str], say: Callable[[str], None]) -> None:
    """Rename a.json to a.kept.json, or a.kept2.json and so on, and `say` so. Files kept together get one number."""
    if not reasons:
        return
    for number in count(1):
        part = f".kept{number if number > 1 else ''}"
        targets = {name: folder / (stem + part + name[len(stem) :]) for name in reasons}
        if all(_is_free_or_same(target, folder / name) for name, target in targets.items()):
            break
    moved: list[str] = []
    try:
        for name, target in targets.items():
            (folder / name).replace(target)
            moved.append(name)
    except OSError as error:
        raise InputError(f"{folder / name}: cannot be moved aside, so it stays ({error.strerror})") from error
    finally:
        if moved:
            groups = {why: [name for name in moved if reasons[name] == why] for why in map(reasons.get, moved)}
            parts = (
                f"{_listed(names)} ({why}) as {_listed([targets[name].name for name in names])}"
                for why, names in groups.items()
            )
            say(f"kept the earlier {'; '.join(parts)}")


def _is_free_or_same(target: Path, file: Path) -> bool:
    return not os.path.lexists(target) or (target.is_file() and content_digest(target) == content_digest(file))


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names) if len(names) <= 6 else f"{', '.join(names[:5])} and {len(names) - 5} more"
