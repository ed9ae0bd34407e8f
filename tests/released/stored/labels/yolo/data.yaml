oghf_version: 1
train: images/val
val: images/val
names:
  0: cell
