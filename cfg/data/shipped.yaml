# For cfg/shipped.yaml. `make weights` first fills datasets/pages, with real pages that a teacher has labelled.
path: datasets/kinds
train: [images/train, ../pages/images/train]
val: images/val
names: [cell]
window: [224, 320, 256, 224, 512, 256, 320, 224, 256, 384, 256, 320] # batches take them in turn
generate: {count: 20000, val_count: 200, seed: 4, source: ../shared/data/train/ruled, source_share: 0.24}
