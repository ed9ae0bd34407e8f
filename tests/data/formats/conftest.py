import pytest
from PIL import ExifTags, Image


@pytest.fixture
def put(tmp_path):
    """Write text or bytes under the test's folder. Without content, write a picture of 200 x 100 stored pixels."""

    def write(name, content=None, *, orientation=1, kind=None):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if content is None:
            picture = Image.new("RGB", (200, 100), "white")
            picture.paste("black", (10, 20, 50, 40))
            exif = Image.Exif()
            exif[ExifTags.Base.Orientation] = orientation
            picture.save(path, kind, **({"exif": exif} if orientation != 1 else {}))
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
