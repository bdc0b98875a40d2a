"""Layers as internal/estimate/conv reads them."""

import math
import struct
from typing import BinaryIO

import torch
from torch import Tensor

ONE = 256  # the fixed point of inputs and outputs
WEIGHT_ONE = 1 << 13


@torch.no_grad()
def pack(layer: Tensor, biases: Tensor | None, balanced: int | None = None) -> bytes:
    """Return a convolution with a byte for each weight. Those of a balanced input still add up to zero."""
    assert biases is not None
    packed = b""
    for kernel, bias in zip(layer, biases, strict=True):
        weights = kernel.permute(1, 2, 0).flatten(0, 1) * WEIGHT_ONE
        scale = max(1, math.ceil(weights.abs().max() / 127))
        if scale * 127 >= 1 << 15:
            raise ValueError("a weight is too large for 16 bits")
        steps = (weights / scale).round()
        while balanced is not None and (excess := steps[:, balanced].sum().sign()):
            rounding = steps[:, balanced] - weights[:, balanced] / scale
            steps[(excess * rounding).argmax(), balanced] -= excess
        packed += struct.pack("<ih", round(float(bias) * WEIGHT_ONE * ONE), scale)
        packed += steps.to(torch.int8).numpy().tobytes()
    return packed


def unpack(file: BinaryIO, shape: torch.Size) -> tuple[Tensor, Tensor]:
    """Undo pack for the file's next layer, whose weights have that shape."""
    outputs, inputs, height, width = shape
    kernels, biases = [], []
    for _ in range(outputs):
        bias, scale = struct.unpack("<ih", file.read(6))
        steps = torch.frombuffer(bytearray(file.read(inputs * height * width)), dtype=torch.int8)
        kernels.append(steps.view(height, width, inputs).permute(2, 0, 1) * (scale / WEIGHT_ONE))
        biases.append(bias / WEIGHT_ONE / ONE)
    return torch.stack(kernels), torch.tensor(biases)
