PYTHON ?= python3
FOLDER ?= tables
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet $(PIP_OPTIONS)

.PHONY: demo serve test lint pytest weights dense-weights detector-weights structure-weights link-weights

demo: .venv/.installed
	$(BIN)/oghf extract docs/example/invoice.jpg --locale auto --join --format png,xlsx,html,json

serve: .venv/.installed-serve
	$(BIN)/oghf serve "$(FOLDER)"

test: lint pytest

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# A file's tests share their fixtures, so each file goes whole to one process. tests/conftest.py sets their order.
pytest: .venv/.installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadgroup --no-loadscope-reorder --durations 10

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(INSTALL) --editable .
	touch $@

.venv/.installed-serve: pyproject.toml
	$(PYTHON) -m venv .venv
	$(INSTALL) --editable '.[serve]'
	touch $@ .venv/.installed

.venv/.installed-dev: pyproject.toml
	$(PYTHON) -m venv .venv
	$(INSTALL) --editable '.[dev]'
	$(INSTALL) --no-deps tensorrt-stubs  # for mypy; it would otherwise bring TensorRT
	touch $@ .venv/.installed .venv/.installed-serve

# The shipped weights. Their card, oghf/weights/README.md, says what these need.
TRAIN := $(BIN)/yolo segment train cfg=cfg/oghf.yaml project=$(CURDIR)/runs/weights exist_ok=True
TRAIN_IN_TWO := $(BIN)/torchrun --standalone --nproc-per-node 2 --no-python $(TRAIN) device=cpu batch=12 nbs=12

weights: .venv/.installed
	$(TRAIN) name=1 data=cfg/data/mixed.yaml model=cfg/models/oghf-edge-yolov5n-seg.yaml epochs=3 close_mosaic=0 lrf=0.55
	$(TRAIN) name=2 data=cfg/data/mixed-wide.yaml model=runs/weights/1/weights/last.pt epochs=9 close_mosaic=1 \
		batch=6 nbs=6 lr0=0.003 cos_lr=True lrf=0.02 warmup_epochs=0.1 save_period=1
	$(TRAIN) name=3 data=cfg/data/mixed-final.yaml model=runs/weights/2/weights/epoch6.pt epochs=3 close_mosaic=1 \
		batch=6 nbs=6 lr0=0.0008 cos_lr=True lrf=0.0 warmup_epochs=0.05
	$(TRAIN_IN_TWO) name=4 data=cfg/data/mixed-long.yaml model=runs/weights/3/weights/last.pt epochs=6 close_mosaic=0 \
		lr0=0.003 cos_lr=True lrf=0.02 warmup_epochs=0.1
	$(TRAIN_IN_TWO) name=5 data=cfg/data/mixed-long.yaml model=runs/weights/4/weights/last.pt epochs=1 close_mosaic=1 \
		fraction=0.2 lr0=0.00015
	$(BIN)/python -m oghf.yolo.ship runs/weights/5/weights/last.pt

DATA := ../shared/data/train
FIRST_RELEASE := bc47bd7

# The dense model, which is not shipped: docs/figures.md compares the two.
dense-weights: .venv/.installed
	mkdir -p runs && git show $(FIRST_RELEASE):oghf/weights/oghf-n.onnx > runs/teacher.onnx
	$(BIN)/python -m oghf.training.teacher_labels runs/teacher.onnx datasets/labelled-pages \
		$(DATA)/pages_ctdar $(DATA)/pages_unlv $(DATA)/pages_empty
	$(BIN)/oghf generate --out datasets/pages --source datasets/labelled-pages --count 3000 --val-count 0 --seed 5
	$(BIN)/yolo segment train cfg=cfg/dense.yaml project=$(CURDIR)/runs name=dense exist_ok=True
	$(BIN)/oghf export runs/dense/weights/last.pt --out runs/dense.onnx --overwrite

STRUCTURE := $(BIN)/sparse-addon train cfg/detect/structure-shipped.yaml
SHIP := $(BIN)/sparse-addon export --compact --overwrite

detector-weights: .venv/.installed
	$(BIN)/sparse-addon train cfg/detect/sparse-shipped.yaml --out runs/sparse
	$(SHIP) runs/sparse/last.pt --out oghf/weights/sparse-small.onnx

structure-weights: .venv/.installed
	$(STRUCTURE) --out runs/structure/1 train.steps=1550 train.cooldown=0
	$(STRUCTURE) --out runs/structure/2 --weights runs/structure/1/last.pt train.steps=1800 train.seed=2 \
		train.cooldown=0.7 train.start_scale=1
	$(STRUCTURE) --out runs/structure/3 --weights runs/structure/2/last.pt train.steps=1500 train.seed=3 \
		train.cooldown=0.9 train.start_scale=1 train.lr=0.001
	$(SHIP) runs/structure/3/last.pt --out oghf/weights/structure-small.onnx

LINK_DATA ?= $(DATA)
# Generated pages take the share that is left.
LINKS := $(BIN)/oghf train-links --overwrite --flat $(LINK_DATA)/pages_empty 0.002 all
SOME_PAGES := --flat $(LINK_DATA)/ruled 0.04 520 --flat $(LINK_DATA)/pages_ctdar 0.038 270 --flat $(LINK_DATA)/structure
ALL_PAGES := --flat $(LINK_DATA)/ruled 0.04 all --flat $(LINK_DATA)/pages_ctdar 0.048 all --flat $(LINK_DATA)/structure

link-weights: .venv/.installed
	$(LINKS) $(SOME_PAGES) 0.46 2000 --weights random --minutes 22 --rate 0.006 --seed 1 --out runs/links/1.onnx
	$(LINKS) $(SOME_PAGES) 0.52 all --weights runs/links/1.onnx --minutes 46 --rate 0.004 --seed 2 --out runs/links/2.onnx
	$(LINKS) $(ALL_PAGES) 0.51 all --weights runs/links/2.onnx --minutes 90 --rate 0.004 --seed 3 --out oghf/weights/links.onnx
