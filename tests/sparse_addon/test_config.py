from pathlib import Path

import pytest

from oghf.errors import InputError
from sparse_addon.config import parse_config, read_config

PAPER = Path("cfg/detect/sparse-paper.yaml")


def test_the_paper_s_file_has_the_paper_s_table_1(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # our files are found from any folder
    config = read_config(PAPER)
    model, recipe = config.model, config.train
    assert (model.backbone.name, model.heads, model.proposals) == ("resnet50.a1_in1k", 6, 300)
    assert (model.label_k, model.noise_variance, config.inference.nms_iou) == (8, 0.01, 0.9)
    assert (recipe.batch, recipe.steps, recipe.milestones, recipe.lr) == (16, 40600, (29000,), 2.5e-5)
    assert not (model.dense_gain or model.seeds or model.snap or model.pool_margin or model.backbone.dilations)


def test_a_file_changes_its_base_key_by_key_and_arguments_change_both(tmp_path):
    (tmp_path / "mine.yaml").write_text(f"base: {PAPER}\ntrain: {{lr: 1e-3}}\nclasses: [table, figure]")
    config = read_config(tmp_path / "mine.yaml", ["model.heads=2", "train.milestones=7"])
    assert (config.train.lr, config.train.steps, config.train.milestones) == (0.001, 40600, (7,))
    assert (config.model.heads, config.model.proposals, config.classes) == (2, 300, ("table", "figure"))
    assert parse_config(config.plain(), "copy") == config


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_read(tmp_path, encoding):
    (tmp_path / "a.yaml").write_bytes("classes: [表]\r\ntrain:\r\n  steps: 5\r\n".encode(encoding))
    config = read_config(tmp_path / "a.yaml")
    assert (config.classes, config.train.steps) == (("表",), 5)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "a mapping"),
        ("train: [", "not readable YAML"),
        ("base: a.yaml", "its own base"),
        ("version: 2", "upgrade"),
        ("kind: yolo", "choose from sparse"),
        ("train: {step: 5}", "train.step is not a setting; did you mean steps?"),
        ("train: 5", "train must be a mapping"),
        ("train: {steps: 0}", "train.steps must be at least 1"),
        ("train: {steps: true}", "train.steps must be a whole number"),
        ("train: {steps: 2.0}", "train.steps must be a whole number, not 2.0"),
        ("train: {amp: 1}", "train.amp must be true or false, not 1"),
        ("train: {cooldown: 2}", "train.cooldown must be 0 to 1"),
        ("data: {train: [{path: a, shar: 1}]}", "data.train[0].shar is not a setting; did you mean share?"),
        ("train: {lr: fast}", "train.lr must be a number"),
        ("train: {lr: .nan}", "train.lr must be a number"),
        ("model: {assignment: ota}", "choose from simota, hungarian"),
        ("model: {seeds: 4}", "need a dense_gain"),
        ("model: {attention_heads: 7}", "must divide"),
        ("inference: {size: 100000}", "size must be 64 to 4096"),
        ("data: {train: [{share: 1}]}", "needs a path"),
        ("classes: []", "one class or more"),
    ],
)
def test_a_fault_names_the_file_and_the_cause(tmp_path, text, cause):
    (tmp_path / "a.yaml").write_text(text)
    with pytest.raises(InputError) as caught:
        read_config(tmp_path / "a.yaml")
    assert "a.yaml" in str(caught.value) and cause in str(caught.value)


def test_numbers_may_be_typed_in_quotes(tmp_path):
    (tmp_path / "a.yaml").write_text('version: "1"\ntrain: {steps: "20", lr: "0.5"}')
    config = read_config(tmp_path / "a.yaml")
    assert (config.version, config.train.steps, config.train.lr) == (1, 20, 0.5)
