"""A set of labelled pictures, and the state that the readers share while they fill one."""

import hashlib
import os
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath
from typing import Any

from oghf.arrays import Image
from oghf.data.formats.faults import Fault
from oghf.data.formats.folders import PictureFinder, split_named
from oghf.data.formats.pictures import Frame, read_frame
from oghf.data.formats.values import whole_number
from oghf.data.labels import Label, LabelledImage
from oghf.errors import InputError


@dataclass
class LabelSet:
    images: list[LabelledImage] = field(default_factory=list)
    categories: list[str] = field(default_factory=list)  # in the source's order, so class numbers survive
    splits: dict[Path, str] = field(default_factory=dict)  # "train", "val" or "test", where the source says
    embedded: dict[Path, bytes] = field(default_factory=dict)  # pictures that exist only inside a label file
    drawn: dict[Path, Callable[[], Image]] = field(default_factory=dict)  # those that are a page of a PDF or a TIFF
    faults: list[str] = field(default_factory=list)  # each about something that is not in `images`
    notes: list[str] = field(default_factory=list)

    def all_categories(self) -> list[str]:
        """Return the declared classes, then any others in the order of their first use."""
        in_use = [label.category for image in self.images for label in image.labels]
        return list(dict.fromkeys(self.categories + in_use))

    def keep_categories(self, names: Sequence[str]) -> None:
        """Leave out the labels of every other class, with a note. `names` becomes the order of the classes."""
        known = self.all_categories()
        if unknown := [name for name in names if name not in known]:
            raise InputError(f"no class is named {unknown[0]!r}; the labels have {', '.join(map(repr, known))}")
        left_out: Counter[str] = Counter()
        for image in self.images:
            left_out.update(label.category for label in image.labels if label.category not in names)
            image.labels[:] = [label for label in image.labels if label.category in names]
        self.notes += (f"labels of the class {name!r}, left out: {count}" for name, count in left_out.items())
        self.categories = list(dict.fromkeys(names))

    def keep_cells(self) -> None:
        """Leave out the tables around labelled cells, with a note: the cell model would learn each as one more cell."""
        in_use = {label.category for image in self.images for label in image.labels}
        tables = [name for name in self.all_categories() if name.casefold() in ("table", "tables")]
        if tables and any("cell" in name.casefold() for name in in_use):
            self.keep_categories([name for name in self.all_categories() if name not in tables])
            self.notes.append(f"to keep the class {tables[0]!r}, name each class that you want with --class")

    def hold_out(self, share: float) -> None:
        """Move a share of the training pictures to the validation split. Their names decide, so every run agrees."""
        if "val" in self.splits.values():
            raise InputError("the labels have a validation split already; leave out --val")
        training = [image.path for image in self.images if self.splits.get(image.path, "train") == "train"]
        if len(training) < 2:
            raise InputError("--val needs two or more training pictures")
        training.sort(key=lambda path: hashlib.sha256(os.fsencode(path.name)).digest())
        held = min(max(round(share * len(training)), 1), len(training) - 1)
        self.splits |= dict.fromkeys(training[:held], "val")


@dataclass(frozen=True)
class Sheet:
    """One picture that is taking labels."""

    image: LabelledImage
    frame: Frame
    drawn_unrotated: bool

    def add(self, label: Label) -> None:
        if self.drawn_unrotated:
            label = replace(label, polygon=self.frame.from_stored(label.polygon))
        width, height = self.image.width, self.image.height
        xs, ys = label.polygon.T.tolist()
        if width and (max(xs) <= 0 or max(ys) <= 0 or min(xs) >= width or min(ys) >= height):
            raise Fault(f"the outline lies outside the picture, which is {width} x {height}")
        self.image.labels.append(label)


@dataclass
class Reading:
    root: Path
    finder: PictureFinder
    encoding: str | None = None
    need_pictures: bool = True
    found: LabelSet = field(default_factory=LabelSet)
    journals: dict[Path, dict[str, str]] = field(default_factory=dict)  # of results folders: the inputs, by stem
    _labelled_by: dict[Path, Path] = field(default_factory=dict)

    def begin(
        self, file: Path, names: Sequence[str], size: tuple[Any, Any] = (None, None), embedded: bytes | None = None
    ) -> Sheet:
        """Add the picture that `file` calls by one of `names`, having checked the `size` that it states, if any."""
        width, height = whole_number(size[0] or 0, "width"), whole_number(size[1] or 0, "height")
        if path := self.finder.find(file, names):
            frame = read_frame(path)
        else:
            path = file.parent / PureWindowsPath(names[0]).as_posix()
            if embedded:
                frame = read_frame(path, embedded)
                self.found.embedded[path] = embedded
            elif self.need_pictures:
                raise Fault(f"the picture {names[0]} was not found; name its folder with --images")
            else:
                frame = Frame(width, height) if width and height else Frame(0, 0)
        differs = bool(width and height) and (width, height) != (frame.width, frame.height)
        if differs and not (frame.orientation >= 5 and (height, width) == (frame.width, frame.height)):
            raise Fault(f"the labels are for {width} x {height} pixels, but {path} is {frame.width} x {frame.height}")
        self.claim(path, file)
        image = LabelledImage(path, frame.width, frame.height, [])
        self.found.images.append(image)
        return Sheet(image, frame, drawn_unrotated=differs)

    def begin_beside(
        self, file: Path, stated: str | None, size: tuple[Any, Any] = (None, None), embedded: bytes | None = None
    ) -> Sheet:
        """As `begin`, for a file that labels one picture.

        The file's own stem outranks the name stated inside it, which goes stale when a pair is renamed.
        """
        stated = (stated or "").strip()
        name = PureWindowsPath(stated)
        names = [stated] if name.stem == file.stem and name.suffix else [file.stem + (name.suffix or ".jpg"), stated]
        sheet = self.begin(file, names, size, embedded)
        self.assign_split(sheet.image.path, file.parent)
        return sheet

    def claim(self, picture: Path, file: Path) -> None:
        if picture in self._labelled_by:
            raise Fault(f"{picture} is already labelled in {self._labelled_by[picture]}")
        self._labelled_by[picture] = file

    def assign_split(self, picture: Path, place: Path) -> None:
        """Take the picture's split from the names in `place` that lie below the root."""
        if place.is_relative_to(self.root) and (split := split_named(place.relative_to(self.root).parts)):
            self.found.splits[picture] = split
