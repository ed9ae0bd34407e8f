"""Links between text pieces: the features of pairs, and the network's answer."""
