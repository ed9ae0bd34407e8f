# The sixth stage of the shipped weights.
path: datasets/kinds
train: images/train
val: images/val
names: [cell]
window: 320
generate: {count: 8000, val_count: 40, seed: 4, source: ../shared/data/train/ruled, source_share: 0.18}
