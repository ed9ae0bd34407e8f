# SparseTableDet for a CPU. It trains on composed pages; --data adds yours. sparse-paper.yaml explains the switches.
version: 1
kind: sparse
classes: [table]

model:
  backbone:
    name: resnet18.a1_in1k
    strides: [8, 16]
    levels: 1
    channels: 96
    blocks: 1
    dilations: [1, 2, 4, 8]
    frozen_stride: 4
    frozen_norms: false
  heads: 3
  attention_heads: 4
  dynamic_channels: 24
  feedforward: 256
  pool_margin: 0.1
  proposals: 8
  start: image
  noise_variance: 0.01
  assignment: simota
  label_k: 4
  k_schedule: true
  overlap_cost: giou
  overlap_loss: giou
  class_target: overlap  # or assigned, as in the paper
  class_gain: 1
  dense_gain: 3  # 0 for no dense head
  seeds: 16  # further proposals, from its peaks
  snap: true  # the sides move onto its ridges

# It trains at 480 px, and does better at 544: thin tables and the gaps between stacked ones show there.
inference: {size: 480, scales: [1.13], min_score: 0.35, nms_iou: 0.5, nms_inside: 0.6}
data: {composed: 0.35, old: 0.3}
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
