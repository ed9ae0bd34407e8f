import io
import os
import struct
import zlib

import numpy as np
import pillow_heif
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageOps, TiffImagePlugin

from oghf import InputError
from oghf.io.sources.limits import MAX_PAGES
from oghf.io.sources.pages import read_pages

GREY = np.full((48, 64), 255, np.uint8)
GREY[8:16, 8:40] = GREY[8:40, 8:16] = 0  # a corner, which no turn or mirroring leaves as it is
SHADED = np.where(np.arange(64) >= 48, 128, GREY).astype(np.uint8)
COLOUR = np.dstack([SHADED, GREY, np.full_like(GREY, 200)])


def encoded(picture, kind, **options):
    picture = Image.fromarray(picture) if isinstance(picture, np.ndarray) else picture
    file = io.BytesIO()
    if kind == "HEIF":
        pillow_heif.register_heif_opener()
    picture.save(file, kind, **options)
    return file.getvalue()


def assert_reads_as(source, expected, tolerance=0):
    (page,) = read_pages(source)
    expected = np.dstack([expected] * 3) if expected.ndim == 2 else expected
    assert (page.image.shape, page.image.dtype) == (expected.shape, np.uint8)
    assert np.abs(page.image.astype(int) - expected).mean() <= tolerance


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "BMP", "GIF", "HEIF", "AVIF", "TIFF", "PDF"])
def test_each_format_reads_whatever_its_name(kind, tmp_path):
    path = tmp_path / "Übersicht 表 🙂.JPG"
    path.write_bytes(encoded(COLOUR, kind, **({} if kind == "TIFF" else {"quality": 95})))
    assert_reads_as(path, COLOUR, tolerance=3)


@pytest.mark.parametrize(
    ("picture", "kind", "expected"),
    [
        (SHADED, "PNG", SHADED),
        (Image.fromarray(GREY).convert("1"), "PNG", GREY),
        (Image.fromarray(GREY).convert("1"), "TIFF", GREY),
        (SHADED.astype(np.uint16) * 257, "PNG", SHADED),
        (SHADED.astype(np.uint16) * 257, "TIFF", SHADED),
        (SHADED.astype(np.uint16) * 16, "TIFF", SHADED),
        (SHADED.astype(np.float32) / 255, "TIFF", SHADED),
        (Image.fromarray(COLOUR).convert("CMYK"), "JPEG", COLOUR),
        (Image.fromarray(COLOUR).convert("CMYK"), "TIFF", COLOUR),
        (Image.fromarray(COLOUR).convert("P", palette=Image.Palette.ADAPTIVE), "PNG", COLOUR),
        (np.dstack([GREY * 0] * 3 + [255 - SHADED]), "PNG", SHADED),
        (np.dstack([GREY * 0, 255 - SHADED]), "PNG", SHADED),
        (np.dstack([np.full_like(GREY, 255)] * 3 + [255 - GREY]), "PNG", 255 - GREY),
    ],
    ids="grey 1-bit 1-bit-tiff 16-bit 16-bit-tiff 12-in-16 float cmyk cmyk-tiff palette rgba la white-on-clear".split(),  # noqa: SIM905
)
def test_each_pixel_format_reads_like_the_clean_file(picture, kind, expected):
    assert_reads_as(encoded(picture, kind), expected, tolerance=1)


@pytest.mark.parametrize("kind", ["GIF", "PNG"])
def test_a_transparent_palette_entry_is_paper(kind):
    picture = Image.fromarray(GREY // 255).convert("P")
    picture.putpalette([0, 0, 0, 1, 1, 1])
    assert_reads_as(encoded(picture, kind, transparency=1), GREY)


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "TIFF", "HEIF", "AVIF"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_orientation_is_applied_once(kind, orientation):
    stored = Image.fromarray(GREY)
    stored.getexif()[0x0112] = orientation
    content = encoded(stored, kind, exif=stored.getexif().tobytes())
    shown = np.array(ImageOps.exif_transpose(stored))
    assert_reads_as(content, shown, tolerance=2)
    assert_reads_as(Image.open(io.BytesIO(content)), shown, tolerance=2)


def test_a_fax_is_stretched_as_viewers_do():
    fax = encoded(Image.fromarray(GREY[::2]).convert("1"), "TIFF", dpi=(200, 100), compression="group4")
    assert_reads_as(fax, GREY, tolerance=3)


@pytest.mark.parametrize(
    "source",
    [
        SHADED,
        SHADED[..., None],
        SHADED / 255,
        SHADED.astype(int),
        np.asfortranarray(np.dstack([SHADED] * 3)),
        Image.fromarray(SHADED),
        bytearray(encoded(SHADED, "PNG")),
        io.BytesIO(encoded(SHADED, "PNG")),
    ],
    ids=lambda source: type(source).__name__,
)
def test_sources_in_memory(source):
    assert_reads_as(source, SHADED)


@pytest.mark.parametrize("kind", ["GIF", "WEBP", "PNG", "MPO"])
def test_further_frames_of_a_picture_are_not_pages(kind):
    content = encoded(GREY, kind, save_all=True, append_images=[Image.fromarray(255 - GREY)])
    assert_reads_as(content, GREY, tolerance=2)


def tiff(*frames):
    file = io.BytesIO()
    with TiffImagePlugin.AppendingTiffWriter(file) as writer:
        for picture, tags in frames:
            picture.save(writer, "TIFF", tiffinfo=tags)
            writer.newFrame()
    return file.getvalue()


def test_the_pages_of_a_tiff_may_differ_and_its_previews_are_not_pages():
    pictures = [Image.fromarray(COLOUR).quantize(), Image.fromarray(GREY.T).convert("1"), Image.fromarray(COLOUR)]
    preview = Image.new("L", (8, 6)), {254: 1}
    pages = list(read_pages(tiff((pictures[0], {}), preview, (pictures[1], {}), (pictures[2], {}))))
    for page, picture in zip(pages, pictures, strict=True):
        assert np.array_equal(page.image, picture.convert("RGB"))
        assert np.array_equal(page.reload(), page.image)


@pytest.mark.parametrize(
    ("pages", "numbers"),
    [(None, [1, 2, 3, 4]), (2, [2]), ("4, 1-2", [1, 2, 4]), ("3-", [3, 4]), ([3, 3, 9], [3]), (range(4, 10**12), [4])],
)
def test_page_ranges(typed_pdf, pages, numbers):
    content = typed_pdf(*(f"BT /F 9 Tf 9 9 Td ({number}) Tj ET" for number in range(1, 5)))
    assert [(page.number, page.words[0].text) for page in read_pages(content, pages)] == [(n, str(n)) for n in numbers]


@pytest.mark.parametrize("pages", [0, -1, "", "a", "3-1", "1,,2", [], 1.5, "2"])
def test_pages_that_make_no_sense_or_are_not_there(pages):
    with pytest.raises(InputError, match="page"):
        list(read_pages(GREY, pages))


def test_too_many_pages_are_refused_at_the_start_but_can_be_read_by_range(typed_pdf):
    content = typed_pdf(*[""] * (MAX_PAGES + 1))
    with pytest.raises(InputError, match="past the limit of 1,000"):
        next(read_pages(content))
    assert next(read_pages(content, "1001")).number == 1001


@pytest.mark.parametrize("size", [(11_000, 11_000), (60_000, 60_000), (40_000, 10)])
def test_too_many_pixels_are_refused_from_the_header(size):
    content = bytearray(encoded(GREY, "PNG"))  # decoding would find it cut short
    content[16:24] = struct.pack(">II", *size)
    content[29:33] = struct.pack(">I", zlib.crc32(content[12:29]))
    with pytest.raises(InputError, match="past the limit"):
        next(read_pages(content))


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (b"<html>Not found</html>", "not a PDF, JPEG"),
        (b"%PDF-1.4\n", "damaged"),
        (np.zeros((3, 48, 64)), "shaped"),
        (np.zeros((0, 64)), "no pixels"),
        (["a.jpg"], "cannot read a list"),
        ("nul\0.jpg", "not a file name"),
    ],
)
def test_what_is_no_picture(source, cause):
    with pytest.raises(InputError, match=cause):
        next(read_pages(source))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_refused_and_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "a.png")
    with pytest.raises(InputError, match=r"a\.png: is a pipe"):
        next(read_pages(tmp_path / "a.png"))


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "BMP", "GIF", "HEIF", "TIFF", "PDF"])
def test_a_file_cut_short_is_refused_by_name_and_in_silence(kind, tmp_path, capfd):
    noise = np.random.default_rng(0).integers(0, 256, (48, 64, 3), np.uint8)
    content = encoded(noise, kind)
    (tmp_path / "cut").write_bytes(content[: len(content) // 2])
    with pytest.raises(InputError, match=r"cut: the \w+ is damaged or cut short"):
        list(read_pages(tmp_path / "cut"))
    assert capfd.readouterr().err == ""


def test_a_damaged_compressed_tiff_is_refused_in_silence(capfd):
    content = bytearray(encoded(COLOUR, "TIFF", compression="tiff_lzw"))
    content[20:120] = b"\xff" * 100
    with pytest.raises(InputError, match="damaged"):
        list(read_pages(content))
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "GIF", "TIFF", "PDF"])
@given(place=st.floats(0, 1, exclude_max=True), byte=st.integers(0, 255))
def test_a_damaged_byte_gives_a_picture_or_an_input_error(kind, place, byte):
    content = bytearray(encoded(GREY[:16, :16], kind))
    content[int(place * len(content))] = byte
    try:
        assert next(read_pages(content)).image.shape[2] == 3
    except InputError as error:
        assert str(error).startswith("<bytes>")
