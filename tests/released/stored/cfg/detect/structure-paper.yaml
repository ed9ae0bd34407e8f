# The structure detector as its paper trains it, with ResNet-101. This needs a GPU, and PubTables-1M as --data.
version: 1
kind: structure
classes: [table, table column, table row, table spanning cell, table column header, table projected row header]  # the paper has the first four

model:
  backbone: {name: resnet101.a1_in1k, strides: [4, 8, 16, 32], levels: 4, channels: 256, frozen_stride: 4, frozen_norms: true}
  anchors: structure  # or typical, of one area a level
  anchor_sizes: [64, 128, 256, 512]
  anchor_ratios: [0.5, 1, 2, 4, 8, 16, 32]
  cost_sensitive: true
  size_share: 0.5  # the paper's lambda
  class_ease: []  # its alpha, by class

inference: {size: 800, min_score: 0.5, nms_iou: 0.5}
augment: {flip: 0.5}
train: {steps: 180000, batch: 16, optimizer: sgd, lr: 0.02, weight_decay: 1.0e-4, clip: 35, warmup: 1000, milestones: [120000, 160000], val_every: 10000, save_every: 2000}
