import io
import re
import warnings

import numpy as np
import pytest
from PIL import ExifTags, Image, ImageFile

from oghf.errors import InputError, InputWarning
from oghf.io.sources.pages import read_page

NOISE = np.random.default_rng(0).integers(0, 256, (320, 240, 3), np.uint8)


def jpeg(mode="RGB", **options):
    file = io.BytesIO()
    Image.fromarray(NOISE).convert(mode).save(file, "JPEG", **options)
    return file.getvalue()


@pytest.mark.parametrize("lost", [1, 2])
@pytest.mark.parametrize("options", [{}, {"progressive": True}, {"restart_marker_rows": 1}, {"mode": "CMYK"}], ids=str)
def test_without_its_end_marker_a_jpeg_is_whole_and_gets_no_warning(options, lost):
    content = jpeg(**options)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert np.array_equal(read_page(content[:-lost], 1), read_page(content, 1))


@pytest.mark.parametrize("options", [{}, {"restart_marker_rows": 1}, {"mode": "L"}], ids=str)
def test_the_rows_that_are_there_are_read_and_the_others_counted(options, tmp_path):
    content = jpeg(**options)
    (tmp_path / "a.jpg").write_bytes(content[: len(content) * 4 // 5])
    with pytest.warns(InputWarning, match=r"a\.jpg: the picture is cut short") as caught:
        image = read_page(tmp_path / "a.jpg", 1)
    missing = int(re.search(r"(\d+) of its 320 rows", str(caught[0].message))[1])
    assert 60 <= missing <= 84
    assert np.array_equal(image[:-missing], read_page(content, 1)[:-missing])
    assert not ImageFile.LOAD_TRUNCATED_IMAGES


def test_a_short_jpeg_is_still_turned_upright():
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    with pytest.warns(InputWarning):
        assert read_page(jpeg(exif=exif)[:-2000], 1).shape == (240, 320, 3)


def test_a_progressive_jpeg_loses_detail_and_no_rows():
    content = jpeg(progressive=True)
    with pytest.warns(InputWarning, match="lacks some of its detail"):
        image = read_page(content[: len(content) * 4 // 5], 1)
    assert np.corrcoef(image[-8:].ravel(), read_page(content, 1)[-8:].ravel())[0, 1] > 0.8  # grey rows give 0


@pytest.mark.parametrize(("options", "kept"), [({}, 9000), ({"progressive": True}, 500)])
def test_with_half_its_rows_gone_it_is_refused(options, kept):
    with pytest.raises(InputError, match=r"cut short \(\d+ of its 320 rows"):
        read_page(jpeg(**options)[:kept], 1)
