# The default model from random weights, for one GPU and a night. It has not been run.
#   yolo segment train cfg=cfg/gpu-night.yaml device=0
task: segment
model: cfg/models/oghf-dense-yolov5n-seg.yaml
data: cfg/data/generated-large.yaml
imgsz: 640
epochs: 20
time: 8 # hours: Ultralytics fits the epochs and the schedule to them
batch: 32
nbs: 32 # a step for each batch
workers: 8

optimizer: Muon
lr0: 0.004
cos_lr: true
lrf: 0.02
weight_decay: 0.03
warmup_epochs: 0.2
warmup_bias_lr: 0.0
deterministic: false

scale: 0.35
degrees: 2.0
translate: 0.05
fliplr: 0.0 # text does not come mirrored
hsv_h: 0.5
hsv_s: 0.5
hsv_v: 0.25
