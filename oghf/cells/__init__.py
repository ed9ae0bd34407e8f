"""From the network's output to cell outlines: numpy and OpenCV only."""
