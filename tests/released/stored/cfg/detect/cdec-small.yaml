# CDeC-Net for a CPU. It trains on composed pages; --data adds yours. cdec-paper.yaml explains the switches.
version: 1
kind: cascade
classes: [table]

model:
  backbone:
    name: resnet18.a1_in1k
    blocks: 1
    strides: [8, 16]
    levels: 2
    channels: 64
    dilations: [2, 4, 8]
    frozen_stride: 4
    frozen_norms: false
  deformable_from: 16
  anchor_scales: [8, 16]
  anchor_ratios: [0.12, 0.3, 0.75, 1.6]
  proposals: 32
  dense_proposals: true
  stage: {hidden: 192, pool: 7, pool_margin: 0.1, sampled: 20, positive_share: 0.5}
  mask_layers: 1
  mask_pool: 7
  masks: 4

inference: {size: 448, min_score: 0.5, nms_iou: 0.5, nms_inside: 0.6}
data: {composed: 0.35}
augment: {zoom: 0.25, skew: 1.5, flip: 0.1, splice: 0.45, close_up: 0.08, reprint: 0.4, photograph: 0.06}
train:
  steps: 1000
  batch: 6
  optimizer: muon
  lr: 0.0015
  weight_decay: 0.05
  clip: 10
  warmup: 40
  cooldown: 0.5
  start_scale: 0.7
  val_every: 500
  save_every: 100
