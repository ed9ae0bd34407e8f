"""Form fields and other annotations, which a viewer shows on top of the page."""

import ctypes

import pypdfium2 as pdfium
from pypdfium2 import raw

from oghf.io.sources.pdf.boxes import placed
from oghf.io.sources.pdf.objects import Frame
from oghf.io.sources.pdf.ticks import TickBox

_NO_CONTENT = (raw.FPDF_ANNOT_LINK, raw.FPDF_ANNOT_POPUP, raw.FPDF_ANNOT_TEXT, raw.FPDF_ANNOT_WATERMARK)
_UNSEEN = raw.FPDF_ANNOT_FLAG_HIDDEN | raw.FPDF_ANNOT_FLAG_NOVIEW
_BUTTONS = (raw.FPDF_FORMFIELD_CHECKBOX, raw.FPDF_FORMFIELD_RADIOBUTTON)


def flatten_annotations(page: pdfium.PdfPage, frame: Frame) -> list[TickBox] | None:
    """Make the annotations part of the page's content, in memory, and return the form's tick boxes.

    The page must then be loaded again. Returns None, and changes nothing, if there is nothing to show.
    """
    boxes, unwanted, count = [], [], raw.FPDFPage_GetAnnotCount(page)
    for index in range(count):
        annotation = raw.FPDFPage_GetAnnot(page, index)
        if raw.FPDFAnnot_GetSubtype(annotation) in _NO_CONTENT or raw.FPDFAnnot_GetFlags(annotation) & _UNSEEN:
            unwanted.append(index)
        elif page.formenv and raw.FPDFAnnot_GetFormFieldType(page.formenv, annotation) in _BUTTONS:
            rect = raw.FS_RECTF()
            raw.FPDFAnnot_GetRect(annotation, ctypes.byref(rect))
            box = placed((rect.left, rect.bottom, rect.right, rect.top), frame.matrix)
            if 0 <= box[0] + box[2] <= 2 * frame.width and 0 <= box[1] + box[3] <= 2 * frame.height:
                boxes.append((box, bool(raw.FPDFAnnot_IsChecked(page.formenv, annotation))))
        raw.FPDFPage_CloseAnnot(annotation)
    if len(unwanted) == count:
        return None
    page.render(1 / max(page.get_size())).close()  # drawing makes the appearances that the file lacks
    for index in reversed(unwanted):
        raw.FPDFPage_RemoveAnnot(page, index)
    box = page.get_bbox()
    page.set_mediabox(*box)  # flattening overlooks boxes that the page inherits
    page.set_cropbox(*box)
    raw.FPDFPage_Flatten(page, raw.FLAT_NORMALDISPLAY)
    return boxes
