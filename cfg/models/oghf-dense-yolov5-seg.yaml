# The default, and the shipped model: OG-HFYOLO's blocks in a network for a CPU, under a dense head with edge maps.
# Ask for a scale by name: oghf-dense-yolov5s-seg.yaml.

oghf:
  version: 1
  relu: true
  loss: {box: 0.75, objectness: 1.0, mask: 0.05, edge: 2.0, masks_per_cell: 1, eiou: true, scale_aware: true}
  decode: {mask_nms: true, mask_iou: 0.3, edges: true}

nc: 1
scales: # depth, width, most channels
  n: [0.33, 0.25, 1024]
  s: [0.33, 0.50, 1024]
  m: [0.67, 0.75, 1024]
  l: [1.00, 1.00, 1024]

# Few, plain 3 x 3 layers: a CPU spends more on moving C3's many small maps than on computing them.
backbone: # from, repeats, module, arguments
  - [-1, 1, Conv, [64, 3, 2]] # 0: P1
  - [-1, 1, Conv, [128, 3, 2]]
  - [-1, 1, GOE, [128]] # 2: P2
  - [-1, 1, Conv, [256, 3, 2]]
  - [-1, 3, Bottleneck, [256]] # 4: P3
  - [-1, 1, Conv, [512, 3, 2]]
  - [-1, 6, Bottleneck, [512]] # 6: P4
  - [-1, 1, Conv, [640, 3, 2]]
  - [-1, 3, Bottleneck, [640]]
  - [-1, 1, SPPF, [640, 5]]

head:
  - [-1, 1, HKCF, [640, 7]] # channels, kernel
  - [-1, 1, nn.Upsample, [None, 2, nearest]]
  - [[-1, 6], 1, Concat, [1]]
  - [-1, 1, HKCF, [384, 7]]
  - [-1, 1, Conv, [256, 1, 1]]
  - [-1, 1, nn.Upsample, [None, 2, nearest]]
  - [[-1, 4], 1, Concat, [1]]
  - [-1, 1, HKCF, [256, 7]]
  - [-1, 3, Bottleneck, [256]] # 18: P3
  - [[0, 2, 18], 1, DenseSegment, [nc, 16, 128]] # classes, prototypes, width
