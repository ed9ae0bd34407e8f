PYTHON ?= python3
FOLDER ?= tables
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet $(PIP_OPTIONS)

.PHONY: demo serve test lint pytest weights detector-weights structure-weights link-weights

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
DATA := ../shared/data/train
FIRST_RELEASE := bc47bd7

weights: .venv/.installed
	mkdir -p runs && git show $(FIRST_RELEASE):oghf/weights/oghf-n.onnx > runs/teacher.onnx
	$(BIN)/python -m oghf.training.teacher_labels runs/teacher.onnx datasets/labelled-pages \
		$(DATA)/pages_ctdar $(DATA)/pages_unlv $(DATA)/pages_empty
	$(BIN)/oghf generate --out datasets/pages --source datasets/labelled-pages --count 3000 --val-count 0 --seed 5
	$(BIN)/torchrun --standalone --nproc-per-node 2 --no-python $(BIN)/yolo segment train cfg=cfg/shipped.yaml \
		device=cpu project=$(CURDIR)/runs name=cells exist_ok=True
	$(BIN)/python -m oghf.yolo.ship runs/cells/weights/last.pt

SHIP := $(BIN)/sparse-addon export --compact --overwrite

detector-weights: .venv/.installed
	$(BIN)/sparse-addon train cfg/detect/sparse-shipped.yaml --out runs/sparse
	$(SHIP) runs/sparse/last.pt --out oghf/weights/sparse-small.onnx

structure-weights: .venv/.installed
	$(BIN)/sparse-addon train cfg/detect/structure-shipped.yaml --out runs/structure
	$(SHIP) runs/structure/last.pt --out oghf/weights/structure-small.onnx

include cfg/links.mk
