import pytest
import ultralytics  # noqa: F401
from PIL import Image

from oghf.data.formats.faults import Fault
from oghf.data.formats.pictures import read_frame
from oghf.errors import InputError
from oghf.io.sources.pages import read_image
from oghf.yolo.data import prepare_data


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gbk"])
def test_a_recipe_is_read_however_it_was_saved(encoding, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = '# 表格\r\npath: made\r\ngenerate: {count: "2", val_count: 0, size: 128}\r\n'
    (tmp_path / "data.yaml").write_bytes(text.encode(encoding))
    prepare_data("data.yaml")
    assert len(list((tmp_path / "made/images/train").iterdir())) == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("path: a\ngenerate: {cuont: 2}", "takes the keys count"),
        ("generate: {count: 2}", "needs a `path`"),
        ("path: a\ngenerate: {count: many}", "count must be a whole number"),
        ("path: [a", "not valid YAML"),
    ],
)
def test_a_wrong_recipe_is_named_with_its_file(text, cause, tmp_path):
    (tmp_path / "data.yaml").write_text(text)
    with pytest.raises(InputError, match=f"data.yaml: .*{cause}"):
        prepare_data(tmp_path / "data.yaml")


@pytest.mark.parametrize("content", [b"text", b"\x89PNG\r\n\x1a\n damaged"])
def test_a_damaged_picture_is_named_after_ultralytics_has_patched_pillow(content, tmp_path):
    assert Image.open.__module__.startswith("ultralytics")
    (tmp_path / "a.png").write_bytes(content)
    with pytest.raises(InputError, match=r"a\.png"):
        read_image(tmp_path / "a.png")
    with pytest.raises(Fault, match=r"a\.png"):
        read_frame(tmp_path / "a.png")
