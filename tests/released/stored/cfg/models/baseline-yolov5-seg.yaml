# The paper's baseline: YOLOv5-seg with anchors, CIoU, BCE masks and box NMS. Its scale is l: baseline-yolov5l-seg.yaml.

oghf:
  version: 1
  loss: {eiou: false, scale_aware: false}
  decode: {mask_nms: false, box_iou: 0.6}

nc: 1
scales: # depth, width, most channels
  n: [0.33, 0.25, 1024]
  s: [0.33, 0.50, 1024]
  m: [0.67, 0.75, 1024]
  l: [1.00, 1.00, 1024]

backbone: # from, repeats, module, arguments
  - [-1, 1, Conv, [64, 6, 2, 2]]
  - [-1, 1, Conv, [128, 3, 2]]
  - [-1, 3, C3, [128]]
  - [-1, 1, Conv, [256, 3, 2]]
  - [-1, 6, C3, [256]] # 4
  - [-1, 1, Conv, [512, 3, 2]]
  - [-1, 9, C3, [512]] # 6
  - [-1, 1, Conv, [1024, 3, 2]]
  - [-1, 3, C3, [1024]]
  - [-1, 1, SPPF, [1024, 5]]

head:
  - [-1, 1, Conv, [512, 1, 1]] # 10
  - [-1, 1, nn.Upsample, [None, 2, nearest]]
  - [[-1, 6], 1, Concat, [1]]
  - [-1, 3, C3, [512, False]]
  - [-1, 1, Conv, [256, 1, 1]] # 14
  - [-1, 1, nn.Upsample, [None, 2, nearest]]
  - [[-1, 4], 1, Concat, [1]]
  - [-1, 3, C3, [256, False]] # 17: P3
  - [-1, 1, Conv, [256, 3, 2]]
  - [[-1, 14], 1, Concat, [1]]
  - [-1, 3, C3, [512, False]] # 20: P4
  - [-1, 1, Conv, [512, 3, 2]]
  - [[-1, 10], 1, Concat, [1]]
  - [-1, 3, C3, [1024, False]] # 23: P5
  - [[17, 20, 23], 1, AnchorSegment, [nc, 3, 32, 256]] # classes, anchors a level, prototypes, width
