# The paper's ablation with YOLO11's backbone: ask for oghf-yolo11l-seg.yaml. The neck and the head are OG-HFYOLO's.

oghf:
  version: 1
  loss: {eiou: true, scale_aware: true}
  decode: {mask_nms: true, mask_iou: 0.15}

nc: 1
scales: # depth, width, most channels
  n: [0.50, 0.25, 1024]
  s: [0.50, 0.50, 1024]
  m: [0.50, 1.00, 512]
  l: [1.00, 1.00, 512]

backbone: # from, repeats, module, arguments
  - [-1, 1, Conv, [64, 3, 2]]
  - [-1, 1, GOE, [64]]
  - [-1, 1, Conv, [128, 3, 2]]
  - [-1, 2, C3k2, [256, False, 0.25]]
  - [-1, 1, Conv, [256, 3, 2]]
  - [-1, 2, C3k2, [512, False, 0.25]] # 5
  - [-1, 1, Conv, [512, 3, 2]]
  - [-1, 2, C3k2, [512, True]] # 7
  - [-1, 1, Conv, [1024, 3, 2]]
  - [-1, 2, C3k2, [1024, True]]
  - [-1, 1, SPPF, [1024, 5]]
  - [-1, 2, C2PSA, [1024]]

head:
  - [-1, 1, Conv, [512, 1, 1]] # 12
  - [-1, 1, nn.Upsample, [None, 2, nearest]]
  - [[-1, 7], 1, Concat, [1]]
  - [-1, 3, C3, [512, False]]
  - [-1, 1, Conv, [256, 1, 1]] # 16
  - [-1, 1, nn.Upsample, [None, 2, nearest]]
  - [[-1, 5], 1, Concat, [1]]
  - [-1, 1, HKCF, [512, 3]] # channels, kernel
  - [-1, 3, C3, [256, False]] # 20: P3
  - [-1, 1, Conv, [256, 3, 2]]
  - [[-1, 16], 1, Concat, [1]]
  - [-1, 1, HKCF, [512, 5]]
  - [-1, 3, C3, [512, False]] # 24: P4
  - [-1, 1, Conv, [512, 3, 2]]
  - [[-1, 12], 1, Concat, [1]]
  - [-1, 1, HKCF, [1024, 7]]
  - [-1, 3, C3, [1024, False]] # 28: P5
  - [[20, 24, 28], 1, AnchorSegment, [nc, 3, 32, 256]] # classes, anchors a level, prototypes, width
