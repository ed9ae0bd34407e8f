# For cfg/gpu-night.yaml. To mix in real tables, add to `generate`: source: LABELS, source_share: 0.2
path: datasets/generated-large
train: images/train
val: images/val
names: [cell]
generate: {count: 100000, val_count: 500}
