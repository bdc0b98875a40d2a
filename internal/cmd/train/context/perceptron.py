"""The net of internal/coeff in floating point, its loss, and its integers."""

import math

import torch
from torch import Tensor, nn
from torch.nn import functional

INPUTS = 164
INPUT_UNIT = 8
WIDE, NARROW, OUTPUTS = 128, 32, 8
SETS = 3
BUCKETS = 15
BUCKET_STARTS = torch.tensor([1, 2, 3, 4, 5, 7, 9, 13, 17, 25, 33, 65, 129, 257, 513, 1025])
# The integer net's first layer wraps around at 32, and its second is held to 16.
FIRST_RANGE, SECOND_RANGE = 28, 16


class Perceptron(nn.Module):
    """Predicts one coefficient. Its fields are those of coeff.Net."""

    def __init__(self) -> None:
        super().__init__()
        self.first = nn.Linear(2 * INPUTS, WIDE)
        self.second = nn.Linear(WIDE, NARROW)
        self.head = nn.Linear(NARROW, OUTPUTS, bias=False)
        bucket_logits = torch.zeros(SETS, BUCKETS, 3)
        bucket_logits[:, 0, 0] = bucket_logits[:, 1:, 1] = 1
        self.bucket_logits = nn.Parameter(bucket_logits.flatten(0, 1))

    def sums(self, records: Tensor) -> Tensor:
        """Return the first layer's values before they are rectified."""
        inputs = records[:, :INPUTS].float().mul_(1 / INPUT_UNIT)
        return self.first(torch.cat([inputs, -inputs], 1).relu_())

    def bits(self, records: Tensor) -> Tensor:
        """Return the mean bits of the zero flags, of the signs and of the buckets."""
        outputs = self.head(self.second(self.sums(records).relu_()).clamp(0, SECOND_RANGE))
        sets, known = records[:, INPUTS].long(), records[:, INPUTS + 1]
        index = records[:, INPUTS + 2 :].contiguous().view(torch.int16)[:, 0].long()
        zeros = nats(outputs.gather(1, sets[:, None])[:, 0], index != 0, known == 0)

        nonzero = index.nonzero()[:, 0]
        outputs, sets, index = outputs[nonzero], sets[nonzero], index[nonzero]
        signs = nats(outputs[:, SETS], index < 0)
        ours = torch.where(index[:, None] < 0, outputs[:, SETS + 3 :], outputs[:, SETS + 1 : SETS + 3])
        by_set = functional.pad(ours, (0, 1), value=1) @ self.bucket_logits.T
        continues = by_set.view(-1, SETS, BUCKETS)[torch.arange(len(sets)), sets]
        size = index.abs()[:, None]
        buckets = nats(continues, size >= BUCKET_STARTS[1:], size >= BUCKET_STARTS[:-1])
        return torch.stack([zeros, signs, buckets]) / (len(records) * math.log(2))

    @torch.no_grad()
    def integers(self, records: Tensor) -> list[int]:
        """Return the numbers of a coeff.Net in order. The records show each value's range."""
        weights = self.first.weight * (1024 / INPUT_UNIT)
        # Each value is scaled up for precision, while it fits 16 bits and most of its weights one byte.
        peaks = self.sums(records).abs().amax(0)
        scale = torch.minimum(FIRST_RANGE / peaks, 24 / weights.square().mean(1).sqrt())
        fields = [
            self.first.bias * scale * 1024,
            (weights.T * scale).view(2, INPUTS, WIDE).transpose(0, 1),
            self.second.bias * 2**20,
            (self.second.weight / scale * 1024).T.reshape(WIDE // 2, 2, NARROW).transpose(1, 2),
            self.head.weight.T * 2**20,
            self.bucket_logits * 256,
        ]
        return [n for field in fields for n in field.round().long().flatten().tolist()]


def nats(logits: Tensor, bits: Tensor, coded: Tensor | None = None) -> Tensor:
    """Return what the bits cost in all, or just those that are coded."""
    weights = None if coded is None else coded.float()
    return functional.binary_cross_entropy_with_logits(logits, bits.float(), weights, reduction="sum")
