# DWTAL, the paper's data, in its YOLO-seg form. Get it from the authors (github.com/justliulong/OGHFYOLO) and set
# `path`. `oghf convert` turns its COCO and labelme forms into this one.
path: datasets/dwtal
train: images/train
val: images/val
names: [cell]
