"""The nets of internal/estimate/jscd, and their weights file."""

from pathlib import Path

import torch
from fixedpoint import pack
from torch import Tensor, nn
from torch.nn import functional

BANDS = 16
CHANNELS = 2 * BANDS
FRAME = 2
BLOCKS = 2
LF = [0, BANDS]  # the channels of its mean and of the confidence in it


class Net(nn.Module):
    """A layer over some rows of beliefs, and then layers along the one row."""

    def __init__(self, rows: int, columns: int, width: int, reach: int, outputs: int) -> None:
        super().__init__()
        self.head = nn.Conv2d(CHANNELS, width, (rows, columns))
        self.sees = torch.ones(CHANNELS, rows, columns)
        self.first, self.second = (
            nn.ModuleList(nn.Conv2d(width, width, (1, reach), padding=(0, reach // 2)) for _ in range(BLOCKS))
            for _ in range(2)
        )
        self.tail = nn.Conv2d(width, outputs, 1)
        nn.init.zeros_(self.tail.weight)

    def head_weights(self) -> Tensor:
        """Return them with the blind spot at zero. Those of LF add up to zero, so brightness does not count."""
        weights = self.head.weight * self.sees
        low = weights[:, :1] - weights[:, :1].sum((2, 3), keepdim=True) * self.sees[:1] / self.sees[0].sum()
        return torch.cat([low, weights[:, 1:]], 1)

    def forward(self, beliefs: Tensor) -> Tensor:
        y, x = (FRAME - n // 2 for n in self.head.kernel_size)
        state = functional.conv2d(
            beliefs[:, :, y : beliefs.shape[2] - y, x : beliefs.shape[3] - x], self.head_weights(), self.head.bias
        )
        for first, second in zip(self.first, self.second, strict=True):
            state = state + second(first(state).relu_())
        outputs: Tensor = self.tail(state)
        return outputs


def make_nets() -> nn.ModuleDict:
    """Return the nets in the order of net.go, which says what each is blind to."""
    detail, word, row = Net(5, 3, 64, 3, CHANNELS), Net(5, 5, 32, 1, BANDS), Net(5, 3, 32, 3, BANDS)
    detail.sees[:, FRAME] = 0
    detail.sees[LF, FRAME] = 1
    word.sees[LF, FRAME, FRAME] = 0
    row.sees[:, FRAME] = 0
    return nn.ModuleDict({"detail": detail, "word": word, "row": row, "final": Net(3, 3, 48, 3, BANDS)})


@torch.no_grad()
def export(nets: nn.ModuleDict, path: Path) -> None:
    file = b""
    for net in nets.values():
        assert isinstance(net, Net)
        file += pack(net.head_weights(), net.head.bias, balanced=0)
        for layer in (*(half for pair in zip(net.first, net.second, strict=True) for half in pair), net.tail):
            assert isinstance(layer, nn.Conv2d)
            file += pack(layer.weight, layer.bias)
    path.write_bytes(file)
