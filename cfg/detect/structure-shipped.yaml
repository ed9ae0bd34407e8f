# The run that made the shipped structure detector: make structure-weights. Its card, oghf/weights/README.md, names the data.
base: structure-small.yaml
data:
  train: [{path: ../shared/data/train/structure, share: 0.72}]
  composed: 0.28
  hold_out: 0.07
train: {steps: 4850, val_every: 1650}
