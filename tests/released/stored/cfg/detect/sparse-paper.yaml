# SparseTableDet as its paper trains it. This needs a GPU, and --data.
version: 1
kind: sparse
classes: [table]

model:
  backbone: {name: resnet50.a1_in1k, strides: [4, 8, 16, 32], levels: 4, channels: 256, frozen_stride: 4, frozen_norms: true}
  heads: 6
  proposals: 300
  start: image  # or random
  noise_variance: 0.01  # 0 for none
  assignment: simota  # or hungarian, one to one
  label_k: 8
  k_schedule: true
  overlap_cost: giou  # or ics
  overlap_loss: giou  # or ics
  class_loss: auto  # cross_entropy for one class, focal for several

inference: {size: 928, min_score: 0.5, nms_iou: 0.9}  # a page is about 800 pixels wide
augment: {flip: 0.5}
train: {steps: 40600, batch: 16, optimizer: adamw, lr: 2.5e-5, weight_decay: 1.0e-4, warmup: 1000, milestones: [29000], val_every: 2000, save_every: 500}
