# CDeC-Net as its paper trains it, on 1,200 pages. This needs a GPU, and --data.
version: 1
kind: cascade
classes: [table]

model:
  backbone: {name: resnext101_64x4d.tv_in1k, strides: [4, 8, 16, 32], levels: 4, channels: 256, frozen_stride: 2, frozen_norms: true}
  composite: true  # or one backbone
  deformable_from: 8  # the stride of the first such stage; 0 for none
  anchor_scales: [8]
  anchor_ratios: [0.5, 1, 2]
  ious: [0.5, 0.6, 0.7]  # a stage for each
  mask_layers: 4  # 0 for no mask branch

# A page is about 800 x 1200 pixels. A table must be found at four of the seven scales.
inference: {size: 960, min_score: 0.5, nms_iou: 0.5, scales: [0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.3], votes: 4}
augment: {flip: 0.5}
train: {steps: 60000, batch: 1, optimizer: sgd, lr: 0.00125, weight_decay: 1.0e-4, clip: 35, warmup: 500, milestones: [30000, 48000], val_every: 6000, save_every: 1200}
