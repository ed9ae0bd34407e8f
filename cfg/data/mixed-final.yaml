# Like mixed-wide.yaml, with other pictures.
path: datasets/mixed-final
train: images/train
val: images/val
names: [cell]
window: 320
generate: {count: 3000, val_count: 120, seed: 2, source: ../shared/data/train/ruled, source_share: 0.22}
