# The shipped model, taught your own tables: yolo segment train cfg=cfg/fine-tune.yaml data=my_set/data.yaml
task: segment
model: oghf/weights/oghf-n.pt
data: cfg/data/generated.yaml
imgsz: 640
epochs: 10
batch: 8
nbs: 8 # a step for each batch

optimizer: Muon
lr0: 0.0005 # an eighth of cfg/oghf.yaml's, so that the model keeps what it knows
lrf: 0.03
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
