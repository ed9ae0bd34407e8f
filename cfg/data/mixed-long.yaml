# Like mixed-wide.yaml, with other pictures, and more.
path: datasets/mixed-long
train: images/train
val: images/val
names: [cell]
window: 320
generate: {count: 9000, val_count: 60, seed: 3, source: ../shared/data/train/ruled, source_share: 0.22}
