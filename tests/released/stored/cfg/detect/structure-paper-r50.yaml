# The paper's structure detector with ResNet-50.
base: structure-paper.yaml
model:
  backbone: {name: resnet50.a1_in1k}
