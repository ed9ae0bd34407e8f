"""PDFium's getters with plain addresses for handles. A page takes thousands of calls, and typed pointers are slow."""

import ctypes
from collections.abc import Callable
from itertools import repeat
from typing import Any

import numpy as np
from pypdfium2 import raw

from oghf.arrays import Array

_ADDRESS, _INT = ctypes.c_void_p, ctypes.c_int


def _bind(name: str, result: Any, *arguments: Any) -> Callable[..., Any]:
    function = type(getattr(raw, name))(ctypes.cast(getattr(raw, name), _ADDRESS).value)
    function.restype, function.argtypes = result, arguments
    return function


def address(handle: Any) -> int:
    return ctypes.cast(handle, _ADDRESS).value or 0


def _numbers(name: str, kind: Any, count: int, pointers: int) -> Callable[[int], list[Any]]:
    """Wrap a getter that writes `count` numbers through that many `pointers`. A failure gives zeros."""
    function, step = _bind(name, _INT, *[_ADDRESS] * (1 + pointers)), ctypes.sizeof(kind)
    values = (kind * count)()  # shared: every call into PDFium holds one lock
    targets = [ctypes.addressof(values) + step * index for index in range(pointers)]
    return lambda handle: values[:] if function(handle, *targets) else [0] * count


def _per_character(name: str, count: int) -> Callable[[int, int], Array]:
    function = _bind(name, _INT, _ADDRESS, _INT, *[_ADDRESS] * count)

    def read(text: int, length: int) -> Array:
        values = np.zeros((count, length))
        rows = [range(row.ctypes.data, row.ctypes.data + 8 * length, 8) for row in values]
        sum(map(function, repeat(text), range(length), *rows))
        return values.T

    return read


page_object = _bind("FPDFPage_GetObject", _ADDRESS, _ADDRESS, _INT)
form_size = _bind("FPDFFormObj_CountObjects", _INT, _ADDRESS)
form_object = _bind("FPDFFormObj_GetObject", _ADDRESS, _ADDRESS, ctypes.c_ulong)
kind = _bind("FPDFPageObj_GetType", _INT, _ADDRESS)
translucent = _bind("FPDFPageObj_HasTransparency", _INT, _ADDRESS)
set_active = _bind("FPDFPageObj_SetIsActive", _INT, _ADDRESS, _INT)
bounds = _numbers("FPDFPageObj_GetBounds", ctypes.c_float, 4, 4)
matrix = _numbers("FPDFPageObj_GetMatrix", ctypes.c_float, 6, 1)
fill_colour = _numbers("FPDFPageObj_GetFillColor", ctypes.c_uint, 4, 4)
stroke_colour = _numbers("FPDFPageObj_GetStrokeColor", ctypes.c_uint, 4, 4)
stroke_width = _numbers("FPDFPageObj_GetStrokeWidth", ctypes.c_float, 1, 1)
pixel_size = _numbers("FPDFImageObj_GetImagePixelSize", ctypes.c_uint, 2, 2)

mark_count = _bind("FPDFPageObj_CountMarks", _INT, _ADDRESS)
mark = _bind("FPDFPageObj_GetMark", _ADDRESS, _ADDRESS, ctypes.c_ulong)
_mark_name = _bind("FPDFPageObjMark_GetName", _INT, _ADDRESS, _ADDRESS, ctypes.c_ulong, _ADDRESS)

clip = _bind("FPDFPageObj_GetClipPath", _ADDRESS, _ADDRESS)
clip_count = _bind("FPDFClipPath_CountPaths", _INT, _ADDRESS)
clip_size = _bind("FPDFClipPath_CountPathSegments", _INT, _ADDRESS, _INT)
clip_segment = _bind("FPDFClipPath_GetPathSegment", _ADDRESS, _ADDRESS, _INT, _INT)

draw_mode = _numbers("FPDFPath_GetDrawMode", _INT, 2, 2)
path_size = _bind("FPDFPath_CountSegments", _INT, _ADDRESS)
path_segment = _bind("FPDFPath_GetPathSegment", _ADDRESS, _ADDRESS, _INT)
segment_kind = _bind("FPDFPathSegment_GetType", _INT, _ADDRESS)
segment_point = _numbers("FPDFPathSegment_GetPoint", ctypes.c_float, 2, 2)

render_mode = _bind("FPDFTextObj_GetTextRenderMode", _INT, _ADDRESS)
font = _bind("FPDFTextObj_GetFont", _ADDRESS, _ADDRESS)
font_size = _numbers("FPDFTextObj_GetFontSize", ctypes.c_float, 1, 1)
_font_name = _bind("FPDFFont_GetBaseFontName", ctypes.c_size_t, _ADDRESS, _ADDRESS, ctypes.c_size_t)

character = _bind("FPDFText_GetUnicode", ctypes.c_uint, _ADDRESS, _INT)
character_object = _bind("FPDFText_GetTextObject", _ADDRESS, _ADDRESS, _INT)
is_generated = _bind("FPDFText_IsGenerated", _INT, _ADDRESS, _INT)
is_unmapped = _bind("FPDFText_HasUnicodeMapError", _INT, _ADDRESS, _INT)
origins = _per_character("FPDFText_GetCharOrigin", 2)
ink_boxes = _per_character("FPDFText_GetCharBox", 4)  # left, right, bottom, top
_loose_box = _bind("FPDFText_GetLooseCharBox", _INT, _ADDRESS, _INT, _ADDRESS)


def loose_boxes(text: int, length: int) -> Array:
    boxes = np.zeros((length, 4), np.float32)
    sum(map(_loose_box, repeat(text), range(length), range(boxes.ctypes.data, boxes.ctypes.data + 16 * length, 16)))
    return boxes.astype(float)


def font_name(handle: int) -> str:
    name = ctypes.create_string_buffer(256)
    _font_name(handle, name, len(name))
    return name.value.decode("latin-1")


def mark_name(handle: int) -> str:
    name, length = ctypes.create_string_buffer(64), ctypes.c_ulong()
    _mark_name(handle, name, len(name), ctypes.byref(length))
    return name.raw.decode("utf-16-le", "replace").partition("\0")[0]
