# The run that made the shipped table detector: make detector-weights. Its card, oghf/weights/README.md, names the data.
base: sparse-small.yaml
data:
  train:
    - {path: ../shared/data/train/pages_ctdar, share: 0.37}
    - {path: ../shared/data/train/pages_unlv, share: 0.29}
    - {path: ../shared/data/train/pages_empty, share: 0.02}
  composed: 0.32
  crops: [../shared/data/train/structure, ../shared/data/train/ruled]
augment: {old_scan: 0.05, flip: 0.2}
train: {steps: 3200, cooldown: 0.55, val_every: 800, save_every: 200}
