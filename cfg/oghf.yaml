# The default run: yolo segment train cfg=cfg/oghf.yaml
# Arguments after cfg= replace these: data=my/data.yaml, epochs=5.
task: segment
model: cfg/models/oghf-dense-yolov5n-seg.yaml
data: cfg/data/generated.yaml
imgsz: 640
epochs: 40
close_mosaic: 2 # the last epochs see whole pictures, not windows
batch: 8
nbs: 8 # a step for each batch

optimizer: Muon
lr0: 0.004
lrf: 0.03
weight_decay: 0.03
warmup_epochs: 0.2
warmup_bias_lr: 0.0
deterministic: false

# The generator has already bent and lit the pictures.
scale: 0.35
degrees: 2.0
translate: 0.05
fliplr: 0.0 # text does not come mirrored
hsv_h: 0.5
hsv_s: 0.5
hsv_v: 0.25
