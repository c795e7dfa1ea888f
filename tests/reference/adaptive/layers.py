"""What the networks are made of: format-learned.md, "Layers"."""

import io
from dataclasses import dataclass

import numpy as np

from ..notation import Array, sat, wrap


@dataclass(frozen=True)
class Layer:
    # By output, then input.
    weights: Array
    biases: Array

    def __call__(self, inputs: Array) -> Array:
        """Inputs and outputs run along the last axis."""
        return sat(wrap(4096 * self.biases + 2048 + inputs @ self.weights.T, 32) >> 12)

    def rectified(self, inputs: Array) -> Array:
        return np.maximum(self(inputs), 0)


def read_layer(file: io.BytesIO, inputs: int, outputs: int) -> Layer:
    output = np.dtype([("bias", "<i2"), ("scale", "u1"), ("bytes", "i1", inputs)])
    stored = np.frombuffer(file.read(outputs * output.itemsize), output, outputs)
    return Layer(stored["bytes"].astype(np.int64) * stored["scale"][:, None], stored["bias"].astype(np.int64))
