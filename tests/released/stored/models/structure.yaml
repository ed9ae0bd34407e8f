version: 1
kind: structure
classes:
- table
- table column
- table row
- table spanning cell
- table column header
- table projected row header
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
  anchors: structure
  anchor_sizes:
  - 32.0
  - 64.0
  - 160.0
  anchor_ratios:
  - 1.0
  - 2.5
  proposals: 32
  stage:
    hidden: 16
    pool: 5
    pool_margin: 0.2
    sampled: 56
    positive_share: 0.5
  positive_iou: 0.65
  cost_sensitive: true
  size_share: 0.5
  class_ease: []
  dense_proposals: true
  strip_blocks:
  - 1
  - 2
  - 3
  strip_rows: 110
  strip_columns: 36
  proposal_vote: 0.5
inference:
  size: 128
  stretch: 1.5
  min_score: 0.4
  nms_iou: 0.4
  nms_inside: 0.6
  scales:
  - 1.0
  votes: 1
data:
  train:
  - path: stored/labels/structure-boxes
    share: 1.0
  val:
  - stored/labels/structure-boxes
  hold_out: 0.1
  composed: 0.0
  composes: tables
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
  cooldown: 0.6
  start_scale: 1.0
  amp: false
  val_every: 500
  save_every: 100
  seed: 0
