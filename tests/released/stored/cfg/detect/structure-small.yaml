# The structure detector for a CPU. It trains on rendered tables; --data adds yours. structure-paper.yaml has the switches.
version: 1
kind: structure
classes: [table, table column, table row, table spanning cell, table column header, table projected row header]

model:
  backbone: {name: resnet18.a1_in1k, blocks: 1, strides: [8], levels: 1, channels: 64, frozen_stride: 4, frozen_norms: false}
  anchor_sizes: [32, 64, 160]
  anchor_ratios: [1, 2.5]
  proposals: 32
  stage: {hidden: 160, pool: 5, pool_margin: 0.2, sampled: 56, positive_share: 0.5}
  positive_iou: 0.65
  dense_proposals: true
  strip_blocks: [1, 2, 3]
  strip_rows: 110
  strip_columns: 36
  proposal_vote: 0.5

inference: {size: 384, stretch: 1.5, min_score: 0.4, nms_iou: 0.4, nms_inside: 0.6}
data: {composed: 0.3, composes: tables}
augment: {zoom: 0.2, trim: 0.4, reprint: 0.25}
train:
  steps: 1000
  batch: 4
  optimizer: muon
  lr: 0.0015
  weight_decay: 0.05
  clip: 10
  warmup: 40
  cooldown: 0.6
  start_scale: 0.8
  val_every: 500
  save_every: 100
