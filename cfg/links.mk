# The runs that made the shipped link network: make link-weights. Its card, oghf/weights/README.md, names the data.
LINK_DATA ?= $(DATA)
# Generated pages take the share that is left.
LINKS := $(BIN)/oghf train-links --overwrite --flat $(LINK_DATA)/pages_empty 0.002 all
SOME_PAGES := --flat $(LINK_DATA)/ruled 0.04 520 --flat $(LINK_DATA)/pages_ctdar 0.038 270 --flat $(LINK_DATA)/structure
ALL_PAGES := --flat $(LINK_DATA)/ruled 0.04 all --flat $(LINK_DATA)/pages_ctdar 0.048 all --flat $(LINK_DATA)/structure

link-weights: .venv/.installed
	$(LINKS) $(SOME_PAGES) 0.46 2000 --weights random --minutes 22 --rate 0.006 --seed 1 --out runs/links/1.onnx
	$(LINKS) $(SOME_PAGES) 0.52 all --weights runs/links/1.onnx --minutes 46 --rate 0.004 --seed 2 --out runs/links/2.onnx
	$(LINKS) $(ALL_PAGES) 0.51 all --weights runs/links/2.onnx --minutes 90 --rate 0.004 --seed 3 --out oghf/weights/links.onnx
