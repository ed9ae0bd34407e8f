# Like mixed.yaml, with other pictures and wider windows.
path: datasets/mixed-wide
train: images/train
val: images/val
names: [cell]
window: 320
generate: {count: 4200, val_count: 120, seed: 1, source: ../shared/data/train/ruled, source_share: 0.25}
