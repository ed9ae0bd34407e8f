import cv2
import numpy as np
import pytest
import shapely

from oghf.cli import main
from oghf.data.formats import read_labels
from oghf.data.generate import Recipe, generate
from oghf.data.render.layout import MAX_CELLS, random_layout
from oghf.errors import InputError


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_layouts_tile_their_box_with_2_to_600_cells():
    counts = []
    for seed in range(1500):
        rng = np.random.default_rng(seed)
        layout = random_layout(rng, (0, 0, *rng.integers(50, 900, 2).tolist()))
        assert np.diff(layout.xs).min() > 0 < np.diff(layout.ys).min()
        assert (layout.owners() >= 0).sum() == sum(slot.rowspan * slot.colspan for slot in layout.slots)
        counts.append(len(layout.slots))
    assert min(counts) == 2
    assert 500 < max(counts) <= MAX_CELLS


def test_a_set_depends_on_its_seed_alone_and_resumes(tmp_path):
    recipe = Recipe(count=16, val_count=2, size=160)
    generate(tmp_path / "a", recipe, workers=1)
    generate(tmp_path / "b", recipe, workers=2)
    (tmp_path / "b/images/train/000003.jpg").unlink()
    generate(tmp_path / "b", recipe)
    assert contents(tmp_path / "a") == contents(tmp_path / "b")
    images = read_labels(tmp_path / "a")
    assert len({image.path.read_bytes() for image in images}) == 18
    assert {max(image.width, image.height) for image in images} == {160}
    assert sum(len(image.labels) for image in images) > 200


def test_a_users_pictures_are_deformed_with_their_labels(tmp_path):
    (tmp_path / "mine/images").mkdir(parents=True)
    (tmp_path / "mine/labels").mkdir()
    picture = np.full((200, 300, 3), 255, np.uint8)
    picture[50:150, 60:240] = 0
    cv2.imwrite(str(tmp_path / "mine/images/a.png"), picture)
    (tmp_path / "mine/labels/a.txt").write_text("0 0.2 0.25 0.8 0.25 0.8 0.75 0.2 0.75\n")
    out = tmp_path / "out"
    assert (
        main(["generate", "--source", str(tmp_path / "mine"), "--out", str(out), "--count", "5", "--size", "256"]) == 0
    )
    for image in read_labels(out):
        (label,), grey = image.labels, cv2.imread(str(image.path), cv2.IMREAD_GRAYSCALE)
        shape, (ys, xs) = shapely.Polygon(label.polygon), np.indices(grey.shape) + 0.5
        inside = shapely.contains_xy(shape, xs, ys)
        assert np.median(grey[inside]) + 20 < np.median(grey[shapely.contains_xy(shape.buffer(4), xs, ys) & ~inside])


def test_a_folder_with_other_content_is_left_alone(tmp_path):
    (tmp_path / "thesis.txt").write_text("mine")
    with pytest.raises(InputError, match="holds other files"):
        generate(tmp_path, Recipe(count=1))
    generate(tmp_path / "set", Recipe(count=1, val_count=0, size=128))
    with pytest.raises(InputError, match="seed 0, not 1"):
        generate(tmp_path / "set", Recipe(count=1, val_count=0, size=128, seed=1))
    assert (tmp_path / "thesis.txt").read_text() == "mine"


@pytest.mark.parametrize("wrong", ["--count=0", "--size=5", "--size=99999", "--source-share=2", "--workers=0"])
def test_a_wrong_call_has_status_2(wrong, tmp_path):
    with pytest.raises(SystemExit, match="2"):
        main(["generate", "--out", str(tmp_path), wrong])
