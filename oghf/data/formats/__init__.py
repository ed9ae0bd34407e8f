"""Label formats: YOLO, COCO and labelme in and out; PASCAL VOC, WTW, cTDaR and our results in. See docs/labels.md."""

from oghf.data.formats.faults import LabelError
from oghf.data.formats.read import read_labels
from oghf.data.formats.write import write_labels

__all__ = ["LabelError", "read_labels", "write_labels"]
