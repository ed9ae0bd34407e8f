# The paper's ablation with an anchor-free head, that of YOLOv8-seg. Its box loss is the stock one.

oghf:
  version: 1
  loss: {scale_aware: true, mask: 0.15} # here, `mask` is a factor on the stock `box` gain
  decode: {mask_nms: true, mask_iou: 0.15}

nc: 1
scales: # depth, width, most channels
  n: [0.33, 0.25, 1024]
  s: [0.33, 0.50, 1024]
  m: [0.67, 0.75, 1024]
  l: [1.00, 1.00, 1024]

backbone: # from, repeats, module, arguments
  - [-1, 1, Conv, [64, 3, 2]]
  - [-1, 1, GOE, [64]]
  - [-1, 1, Conv, [128, 3, 2]]
  - [-1, 3, C3, [128]]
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
  - [-1, 1, HKCF, [512, 3]] # channels, kernel
  - [-1, 3, C3, [256, False]] # 19: P3
  - [-1, 1, Conv, [256, 3, 2]]
  - [[-1, 15], 1, Concat, [1]]
  - [-1, 1, HKCF, [512, 5]]
  - [-1, 3, C3, [512, False]] # 23: P4
  - [-1, 1, Conv, [512, 3, 2]]
  - [[-1, 11], 1, Concat, [1]]
  - [-1, 1, HKCF, [1024, 7]]
  - [-1, 3, C3, [1024, False]] # 27: P5
  - [[19, 23, 27], 1, Segment, [nc, 32, 256]] # classes, prototypes, width
