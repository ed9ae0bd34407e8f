version: 1
kind: sparse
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
    blocks: 0
    dilations: []
  proposals: 4
  start: image
  noise_variance: 0.01
  heads: 2
  attention_heads: 2
  dynamic_channels: 4
  feedforward: 16
  pool: 3
  pool_margin: 0.1
  assignment: simota
  label_k: 3
  k_schedule: true
  overlap_cost: giou
  overlap_loss: giou
  ics_balance: 0.5
  class_loss: auto
  class_target: overlap
  class_gain: 1.0
  l1_gain: 5.0
  overlap_gain: 2.0
  centre_gain: 100.0
  dense_gain: 3.0
  seeds: 4
  snap: true
inference:
  size: 128
  stretch: 1.0
  min_score: 0.35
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
