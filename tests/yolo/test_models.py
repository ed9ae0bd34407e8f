from copy import deepcopy

import pytest
import torch
import yaml
from ultralytics import YOLO
from ultralytics.cfg import get_cfg
from ultralytics.models.yolo.segment import SegmentationPredictor, SegmentationTrainer, SegmentationValidator
from ultralytics.nn.tasks import SegmentationModel, yaml_model_load
from ultralytics.utils.torch_utils import get_flops

from oghf.errors import InputError
from oghf.nn.goe import GOE
from oghf.nn.hkcf import HKCF
from oghf.yolo.configs import find_config
from oghf.yolo.model import CellModel


def two_cells():
    owners = torch.zeros(2, 64, 96, dtype=torch.int16)
    owners[0, 16:48, :48], owners[0, 16:48, 48:] = 1, 2
    return {
        "img": torch.rand(2, 3, 64, 96, generator=torch.Generator().manual_seed(0)),
        "masks": owners,
        "rules": torch.zeros(2, 64, 96, dtype=torch.uint8),
        "cls": torch.zeros(2, 1),
        "batch_idx": torch.zeros(2),
        "bboxes": torch.tensor([[0.25, 0.5, 0.5, 0.5], [0.75, 0.5, 0.5, 0.5]]),
    }


def build(name, **options):
    torch.manual_seed(0)
    cfg = yaml_model_load(find_config(name))
    model = CellModel(cfg | {"oghf": cfg["oghf"] | options}, verbose=False)
    model.args = get_cfg()
    return model


@pytest.mark.parametrize(
    "name",
    [
        *(f"oghf-yolov5{scale}-seg.yaml" for scale in "nsml"),
        "oghf-edge-yolov5n-seg.yaml",
        "oghf-dense-yolov5n-seg.yaml",
        "baseline-yolov5n-seg.yaml",
        "oghf-anchor-free-yolov5n-seg.yaml",
        "oghf-yolo11n-seg.yaml",
    ],
)
def test_a_training_step_reaches_the_first_layer_and_the_last(name):
    model = build(name)
    before = deepcopy(model)
    model(two_cells())[0].sum().backward()
    assert all(parameter.grad.isfinite().all() for parameter in model.parameters() if parameter.requires_grad)
    torch.optim.SGD(model.parameters(), 0.001).step()
    for index in (0, 1, -1):
        assert not torch.equal(next(model.model[index].parameters()), next(before.model[index].parameters()))


@pytest.mark.parametrize("relu", [True, False])
def test_the_default_model_has_the_papers_blocks_and_one_activation(relu):
    kinds = [type(module) for module in build("oghf-dense-yolov5n-seg.yaml", relu=relu).modules()]
    assert (kinds.count(GOE), kinds.count(HKCF)) == (1, 3)
    assert (torch.nn.ReLU in kinds, torch.nn.SiLU in kinds) == (relu, not relu)


@pytest.mark.parametrize(("source", "target"), [("edge", "anchor"), ("dense", "dense")])
def test_weights_of_a_like_head_keep_their_boxes_under_other_classes(source, target):
    trained = build(f"oghf-{source}-yolov5n-seg.yaml")
    cfg = deepcopy(trained.yaml)
    if target == "anchor":
        cfg["head"][-1][0], cfg["head"][-1][2] = cfg["head"][-1][0][2:], "AnchorSegment"
    model = CellModel(cfg, nc=3, verbose=False)
    model.load(trained, verbose=False)
    assert torch.equal(*(each.model[-1].predictors[0].weight[:5] for each in (model, trained)))


def test_the_l_scale_is_the_papers():
    model = YOLO("oghf-yolov5l-seg.yaml").model
    assert get_flops(model, 640) == pytest.approx(170, rel=0.03)
    assert isinstance(model.model[1], GOE)
    assert [layer.horizontal[0].kernel_size for layer in model.model if isinstance(layer, HKCF)] == [
        (1, 3),
        (1, 5),
        (1, 7),
    ]


@pytest.mark.parametrize("name", [f"oghf-{head}-yolov5n-seg.yaml" for head in ("edge", "dense", "anchor-free")])
def test_a_batch_without_cells_trains(name):
    batch = two_cells()
    batch |= {key: batch[key][:0] for key in ("cls", "batch_idx", "bboxes")} | {"masks": batch["masks"] * 0}
    losses, named = build(name)(batch)
    assert named["seg_loss"] == 0 < losses.sum() < torch.inf


@pytest.mark.parametrize(("switch", "changed"), [("eiou", "box_loss"), ("scale_aware", "seg_loss")])
def test_a_loss_switch_changes_its_term_alone(switch, changed):
    on, off = (build("oghf-yolov5n-seg.yaml", loss={switch: value})(two_cells())[1] for value in (True, False))
    assert [name for name in on if on[name] != off[name]] == [changed]


@pytest.mark.parametrize(
    ("section", "cause"),
    [
        ({"version": 2}, "needs a newer oghf"),
        ({"loss": {"eiu": True}}, "no option 'eiu'"),
        ({"decode": {"mask_nms": "maybe"}}, "true or false"),
        ({"loss": {"box": -1}}, "0 or more"),
        ({"relu": "yes please"}, "true or false"),
    ],
)
def test_a_wrong_option_is_named_with_its_file(section, cause, tmp_path):
    cfg = yaml.safe_load(find_config("oghf-yolov5-seg.yaml").read_text())
    (tmp_path / "mine.yaml").write_text(yaml.safe_dump(cfg | {"oghf": section}))
    with pytest.raises(InputError, match=f"mine.yaml.*{cause}"):
        YOLO(tmp_path / "mine.yaml")


def test_stock_models_keep_their_classes():
    stock = YOLO("yolo11n-seg.yaml")
    assert type(stock.model) is SegmentationModel
    classes = [stock._smart_load(key) for key in ("trainer", "validator", "predictor")]
    assert classes == [SegmentationTrainer, SegmentationValidator, SegmentationPredictor]


@pytest.mark.parametrize("name", [f"cfg/{run}.yaml" for run in ("oghf", "paper", "fine-tune", "gpu-night", "shipped")])
def test_run_configs_are_valid_from_any_folder(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    args = get_cfg(overrides=yaml.safe_load(find_config(name).read_text()))
    assert find_config(args.data).is_file()
    assert isinstance(YOLO(args.model).model, CellModel)
