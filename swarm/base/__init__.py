"""What every layer builds on: array types, errors, kernels and random streams."""
