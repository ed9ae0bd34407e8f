# The small CDeC-Net on the shipped table detector's real pages, as docs/figures.md reports it.
base: cdec-small.yaml
data:
  train:
    - {path: ../shared/data/train/pages_ctdar, share: 0.44}
    - {path: ../shared/data/train/pages_unlv, share: 0.22}
    - {path: ../shared/data/train/pages_empty, share: 0.02}
  composed: 0.32
  crops: [../shared/data/train/structure, ../shared/data/train/ruled]
train: {steps: 2200, val_every: 400}
