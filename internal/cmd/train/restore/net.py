"""The restoring net, as internal/estimate/restore runs it, and its weights file."""

from collections.abc import Iterator
from functools import cache
from itertools import chain
from pathlib import Path

import torch
from fixedpoint import pack, unpack
from torch import Tensor, nn
from torch.nn import functional

BANDS = 12  # LL, HL, LH and HH of three planes
WIDTHS = (32, 64, 64)
BLOCKS = 2
OUTPUT_SCALE = 0.25


def conv(inputs: int, outputs: int, size: int, gain: float = 1) -> nn.Conv2d:
    """Return a convolution. That of size 2 halves the resolution."""
    layer = nn.Conv2d(inputs, outputs, size, 2 if size == 2 else 1, size // 3)
    nn.init.normal_(layer.weight, std=gain / (inputs * size * size) ** 0.5)
    assert layer.bias is not None
    nn.init.zeros_(layer.bias)
    return layer


class Level(nn.Module):
    """One wavelet level of a U-net. It holds the coarser levels."""

    def __init__(self, widths: tuple[int, ...], features: int) -> None:
        super().__init__()
        width = widths[0]
        self.head = conv(features, width, 3, 1.5)
        self.coarser = Level(widths[1:], features) if widths[1:] else None
        if self.coarser:
            self.down = conv(width, widths[1], 2, 0.5)
            self.up = conv(widths[1], 4 * width, 1, 0.3)
        self.first = nn.ModuleList(conv(width, width, 3, 1.2) for _ in range(BLOCKS))
        self.second = nn.ModuleList(conv(width, width, 3, 0.3) for _ in range(BLOCKS))
        self.tail = conv(width, 16, 3, 0)

    def forward(
        self, features: list[Tensor], finer: Tensor | None = None
    ) -> tuple[Tensor, Tensor]:
        """Return the state, and the correction at twice this level's resolution."""
        x = self.head(features[0])
        if finer is not None:
            x = x + finer
        low = None
        if self.coarser:
            state, low = self.coarser(features[1:], self.down(x.relu()))
            x = x + functional.pixel_shuffle(self.up(state), 2)
        for first, second in zip(self.first, self.second, strict=True):
            x = x + second(first(x).relu_())
        bands = self.tail(x)[:, :BANDS].float() * OUTPUT_SCALE
        with torch.autocast("cpu", enabled=False):
            return x, synthesize(bands, low)


@cache
def synthesis(length: int) -> Tensor:
    """Return the inverse CDF 9/7 transform of a line as a matrix, low band first."""
    half, scale = length // 2, 1.149604398
    low, high = torch.eye(length)[:half] / scale, torch.eye(length)[half:] * scale
    for update, predict in ((0.443506852, 0.882911075), (-0.052980118, -1.586134342)):
        low = low - update * (high + torch.cat([high[:1], high[:-1]]))
        high = high - predict * (low + torch.cat([low[1:], low[-1:]]))
    return torch.stack([low, high], 1).reshape(length, length)


def synthesize(bands: Tensor, low: Tensor | None) -> Tensor:
    """Return the planes that have these bands, with low added to LL."""
    count, _, height, width = bands.shape
    ll, hl, lh, hh = bands.reshape(count, 3, 4, height, width).unbind(2)
    if low is not None:
        ll = ll + low
    whole = torch.cat([torch.cat([ll, hl], 3), torch.cat([lh, hh], 3)], 2)
    return synthesis(2 * height) @ whole @ synthesis(2 * width).T


def layers(net: Level) -> Iterator[tuple[Tensor, Tensor, Tensor]]:
    """Yield each layer's weights, biases and order of outputs, as net.go reads them."""
    level: Level | None = net
    while level:
        blocks = chain.from_iterable(zip(level.first, level.second, strict=True))
        between = [level.down, level.up] if level.coarser else []
        for layer in (level.head, *between, *blocks, level.tail):
            assert isinstance(layer, nn.Conv2d) and layer.bias is not None
            order = torch.arange(layer.out_channels)
            if between and layer is level.up:
                # pixel_shuffle wants the four corners of a channel together, and Go the reverse.
                order = order.view(-1, 4).T.flatten()
            yield layer.weight, layer.bias, order
        level = level.coarser


def export(net: Level, path: Path) -> None:
    path.write_bytes(b"".join(pack(weights[order], biases[order]) for weights, biases, order in layers(net)))


@torch.no_grad()
def load(net: Level, path: Path) -> None:
    """Undo export."""
    with path.open("rb") as file:
        for weights, biases, order in layers(net):
            weights[order], biases[order] = unpack(file, weights.shape)
