# OG-HFYOLO with an edge head, and a narrower HKCF at P3.
# Ask for a scale by name: oghf-edge-yolov5s-seg.yaml.

oghf:
  version: 1
  loss: {box: 0.25, objectness: 1.0, mask: 0.02, edge: 2.0, anchor_ratio: 2.0, eiou: true, scale_aware: true}
  decode: {mask_nms: true, mask_iou: 0.15, edges: true}

nc: 1
scales: # depth, width, most channels
  n: [0.33, 0.25, 1024]
  s: [0.33, 0.50, 1024]
  m: [0.67, 0.75, 1024]
  l: [1.00, 1.00, 1024]

backbone: # from, repeats, module, arguments
  - [-1, 1, Conv, [64, 3, 2]]
  - [-1, 1, GOE, [64]] # 1: P1
  - [-1, 1, Conv, [128, 3, 2]]
  - [-1, 3, C3, [128]] # 3: P2
  - [-1, 1, Conv, [256, 3, 2]]
  - [-1, 6, C3, [256]] # 5
  - [-1, 1, Conv, [512, 3, 2]]
  - [-1, 9, C3, [512]] # 7
  - [-1, 1, Conv, [1024, 3, 2]]
  - [-1, 3, C3, [1024]]
  - [-1, 1, SPPF, [1024, 5]]

head:
  - [-1, 1, Conv, [512, 1, 1]] # 11
  - [-1, 1, nn.Upsample, [None, 2, nearest]]
  - [[-1, 7], 1, Concat, [1]]
  - [-1, 3, C3, [512, False]]
  - [-1, 1, Conv, [256, 1, 1]] # 15
  - [-1, 1, nn.Upsample, [None, 2, nearest]]
  - [[-1, 5], 1, Concat, [1]]
  - [-1, 1, HKCF, [256, 3]] # channels, kernel
  - [-1, 3, C3, [256, False]] # 19: P3
  - [-1, 1, Conv, [256, 3, 2]]
  - [[-1, 15], 1, Concat, [1]]
  - [-1, 1, HKCF, [512, 5]]
  - [-1, 3, C3, [512, False]] # 23: P4
  - [-1, 1, Conv, [512, 3, 2]]
  - [[-1, 11], 1, Concat, [1]]
  - [-1, 1, HKCF, [1024, 7]]
  - [-1, 3, C3, [1024, False]] # 27: P5
  - [[1, 3, 19, 23, 27], 1, EdgeSegment, [nc, 4, 16, 128]] # classes, anchors a level, prototypes, width
