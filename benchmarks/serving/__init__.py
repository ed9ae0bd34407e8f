"""What the benchmarks of `oghf serve` share."""
