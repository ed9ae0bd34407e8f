# The run that made the shipped cell model: make weights. Its card, oghf/weights/README.md, names the data.
task: segment
model: cfg/models/oghf-dense-yolov5n-seg.yaml
data: cfg/data/shipped.yaml
imgsz: 640
epochs: 9
close_mosaic: 0 # the larger windows stand in for whole pictures
batch: 16
nbs: 16
val: false
plots: false
save_period: 1

optimizer: Muon
lr0: 0.005
cos_lr: true
lrf: 0.0
weight_decay: 0.03
warmup_epochs: 0.05
warmup_bias_lr: 0.0
deterministic: false

scale: 0.4
degrees: 2.0
translate: 0.05
fliplr: 0.0 # text does not come mirrored
hsv_h: 0.5
hsv_s: 0.5
hsv_v: 0.25
