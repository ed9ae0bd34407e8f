# Two thirds rendered, and one third real tables of TCR, deformed.
path: datasets/mixed
train: images/train
val: images/val
names: [cell]
window: 256
generate: {count: 9000, val_count: 120, source: ../shared/data/train/ruled, source_share: 0.33}
