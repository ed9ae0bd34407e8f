version: 1
kind: cascade
classes:
- table
model:
  backbone:
    name: test_resnet
    pretrained: false
    strides:
    - 8
    levels: 1
    channels: 16
    frozen_stride: 0
    frozen_norms: false
    blocks: 1
    dilations: []
  composite: true
  deformable_from: 8
  anchor_scales:
  - 8.0
  - 16.0
  anchor_ratios:
  - 0.12
  - 0.3
  - 0.75
  - 1.6
  proposals: 32
  dense_proposals: true
  ious:
  - 0.5
  - 0.6
  - 0.7
  stage:
    hidden: 16
    pool: 7
    pool_margin: 0.1
    sampled: 20
    positive_share: 0.5
  mask_layers: 1
  mask_pool: 7
  masks: 4
inference:
  size: 128
  stretch: 1.0
  min_score: 0.5
  nms_iou: 0.5
  nms_inside: 0.6
  scales:
  - 1.0
  votes: 1
data:
  train:
  - path: stored/labels/sparse-boxes
    share: 1.0
  val:
  - stored/labels/sparse-boxes
  hold_out: 0.1
  composed: 0.0
  composes: pages
  crops: []
augment:
  zoom: 0.1
  skew: 0.0
  flip: 0.0
  splice: 0.0
  close_up: 0.0
  trim: 0.0
  reprint: 0.0
  photograph: 0.0
train:
  steps: 200
  batch: 2
  optimizer: muon
  lr: 0.003
  weight_decay: 0.05
  clip: 10.0
  warmup: 10
  milestones: []
  cooldown: 0.5
  start_scale: 1.0
  amp: false
  val_every: 500
  save_every: 100
  seed: 0
