"""From a path to labelled pictures: which files hold labels, and in which format."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from oghf.data.formats.coco import read_coco
from oghf.data.formats.ctdar import read_ctdar
from oghf.data.formats.faults import Fault, LabelError, collect, describe
from oghf.data.formats.folders import PictureFinder, comparable, is_picture, walk
from oghf.data.formats.label_set import LabelSet, Reading
from oghf.data.formats.labelme import read_labelme
from oghf.data.formats.results import read_result
from oghf.data.formats.text_file import read_text
from oghf.data.formats.voc import read_voc
from oghf.data.formats.yolo_dataset import read_data_yaml, read_yolo_folder
from oghf.data.labels import LabelledImage
from oghf.errors import InputError
from oghf.io.signatures import head_of

# A format's file suffixes, the mark that tells its files from others of that suffix, and its reader.
_FORMATS: dict[str, tuple[tuple[str, ...], str, Callable[[Path, Reading], None]]] = {
    "yolo": ((".yaml", ".yml"), r"""(?m)^[\s{"']*(names|nc)["']?\s*:""", read_data_yaml),
    "labelme": ((".json",), r'"shapes"\s*:', read_labelme),
    "coco": ((".json",), r'"annotations"\s*:', read_coco),
    "result": ((".json",), r'"pages"\s*:\s*\[\s*\{[^][]*"tables"\s*:', read_result),
    "voc": ((".xml",), r"(?i)<(\w+:)?annotation[\s>/]", read_voc),
    "ctdar": ((".xml",), r"(?i)<(\w+:)?document[\s>/]", read_ctdar),
}
_COCO_NAME = r"^annotations/|/.*(annotations|coco|instances)"  # of the folder and the file


def read_labels(source: Path, format: str | None = None) -> list[LabelledImage]:
    """Return the labelled pictures of a folder, a data YAML or one label file, in pixels as a viewer shows them.

    `format` is yolo, coco, labelme, voc, ctdar or result, and is detected if not given.
    Raises `LabelError` with every fault.
    """
    found = read_label_set(source, format)
    inside_labels = "the picture exists only inside its label file; `oghf convert` unpacks it"
    faults = found.faults + [describe(path, None, inside_labels) for path in found.embedded]
    faults += (describe(path, None, "is a page of a PDF or a TIFF; `oghf convert` draws it") for path in found.drawn)
    if faults:
        raise LabelError(faults)
    return found.images


def read_label_set(
    source: Path,
    format: str | None = None,
    *,
    images: Path | None = None,
    encoding: str | None = None,
    need_pictures: bool = True,
) -> LabelSet:
    """As `read_labels`, but keep the splits and the order of the classes, and return the faults with the sound labels.

    `images` is the folder of the pictures, and `encoding` the code page of files that are not Unicode.
    Without `need_pictures`, a label file whose picture is missing is read all the same.
    """
    source = Path(source)
    if format is not None and format not in _FORMATS:
        raise InputError(f"{format!r} is not a label format; choose from {', '.join(_FORMATS)}")
    for path in filter(None, (source, images)):
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")
    root = source if source.is_dir() else source.parent
    reading = Reading(root, PictureFinder(root, images), encoding, need_pictures)
    if source.is_dir():
        _read_folder(source, format, images, reading)
    else:
        _read_file(source, format, reading)

    found = reading.found
    if not found.images and not found.faults:
        raise InputError(f"{source}: no labelled pictures were found")
    found.categories = found.all_categories()
    return found


def _marked_format(path: Path) -> str | None:
    candidates = [name for name, (suffixes, _, _) in _FORMATS.items() if path.suffix.lower() in suffixes]
    try:
        text = read_text(path, "latin-1") if candidates else ""  # the marks are ASCII, so any code page will do
    except (OSError, Fault):
        return None
    return next((name for name in candidates if re.search(_FORMATS[name][1], text)), None)


def _read_file(path: Path, format: str | None, reading: Reading) -> None:
    if path.suffix.lower() == ".txt" and format in (None, "yolo"):
        with collect(reading.found.faults, path):
            if not (picture := reading.finder.find(path, [path.stem])):
                raise Fault("its picture was not found; name the folder with --images")
            class_lists = [file for folder in path.absolute().parents[:2] for file in folder.glob("classes.txt")]
            read_yolo_folder([picture], [path, *class_lists], reading)
        return
    by_suffix = (name for name, (suffixes, _, _) in _FORMATS.items() if path.suffix.lower() in suffixes)
    format = format or _marked_format(path)
    with collect(reading.found.faults, path):
        if format is None and next(by_suffix, None) and not read_text(path, "latin-1").strip():
            raise Fault("the file is empty")
        if format is None:
            raise Fault("not a whole YOLO, COCO, labelme, VOC, cTDaR or result file; name its format to see the cause")
        _FORMATS[format][2](path, reading)


def _read_folder(folder: Path, format: str | None, images: Path | None, reading: Reading) -> None:
    files = walk(folder)
    pictures = list(filter(is_picture, walk(images) if images else files))
    stems = {comparable(picture.stem) for picture in pictures}
    marked = {file: name for file in files if (name := _marked_format(file))}
    format = format or _detect(folder, files, marked, stems)
    suffixes, _, read = _FORMATS[format]

    chosen = [file for file, name in marked.items() if name == format]
    if format == "yolo":
        chosen = chosen or [file for file in files if file.name == "data.yaml"]  # one that lost its mark
        chosen = [file for file in chosen if file.parent == folder and not images]
        if len(chosen) > 1:
            raise InputError(f"{folder}: {chosen[0].name} and {chosen[1].name} are both data YAMLs; name one")
        if not chosen:
            read_yolo_folder(pictures, files, reading)
    else:
        unmarked = [file for file in files if file.suffix.lower() in suffixes and file not in marked]
        # A file cut short may have lost its mark. Its name shows that it was meant as labels.
        if format == "result":  # whose source may be anywhere
            damaged = [file for file in unmarked if head_of(file).startswith(b'{"version"')]
        elif format == "coco":
            damaged = [file for file in unmarked if re.search(_COCO_NAME, f"{file.parent.name}/{file.name}")]
        else:
            waiting = stems - {comparable(file.stem) for file in chosen}
            damaged = [file for file in unmarked if comparable(file.stem) in waiting]
        chosen += damaged
        if others := sorted(set(unmarked) - set(damaged)):
            reading.found.notes.append(f"files without {format} labels, left out: {len(others)}, such as {others[0]}")
    for file in sorted(chosen):
        with collect(reading.found.faults, file):
            read(file, reading)
    if format in ("labelme", "voc", "ctdar"):
        labelled = {comparable(path.stem) for path in (*chosen, *(image.path for image in reading.found.images))}
        if unlabelled := stems - labelled:
            reading.found.notes.append(f"pictures without a label file, left out: {len(unlabelled)}")


def _detect(folder: Path, files: Sequence[Path], marked: dict[Path, str], picture_stems: set[str]) -> str:
    formats = {name for file, name in marked.items() if name != "yolo" or file.parent == folder}
    if any(file.suffix.lower() == ".txt" and comparable(file.stem) in picture_stems for file in files):
        formats.add("yolo")
    formats = formats - {"result"} or formats  # results are often written beside the labels that they are scored by
    if len(formats) > 1:
        raise InputError(f"{folder}: holds {' and '.join(sorted(formats))} labels; choose one with --from")
    if not formats:
        raise InputError(
            f"{folder}: no YOLO, COCO, labelme, VOC or cTDaR labels were found with their pictures, and no results"
        )
    return formats.pop()
