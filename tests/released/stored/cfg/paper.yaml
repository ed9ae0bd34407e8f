# The recipe of the OG-HFYOLO paper, for DWTAL. It needs a GPU, and has not been run at this size.
#   yolo segment train cfg=cfg/paper.yaml data=path/to/dwtal/data.yaml
task: segment
model: cfg/models/oghf-yolov5l-seg.yaml
data: cfg/data/dwtal.yaml
pretrained: false
imgsz: 640
epochs: 200
patience: 0 # never stop early
batch: 2
optimizer: SGD
lr0: 0.001
momentum: 0.9
weight_decay: 0.0005

# The paper does not give the rest. They are YOLOv5's defaults, without its mosaic.
lrf: 0.01
nbs: 64
warmup_epochs: 3.0
scale: 0.5
translate: 0.1
fliplr: 0.5
