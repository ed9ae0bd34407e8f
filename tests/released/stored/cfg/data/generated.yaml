# Rendered tables, made on first use. `path` is relative to the folder that you run from.
path: datasets/generated-tables
train: images/train
val: images/val
names: [cell]
window: 256 # train on squares of this size, cut from the pictures, until the last `close_mosaic` epochs
generate: {count: 3000, val_count: 100}
