"""Fit nets.bin to the samples that the Go program beside this one wrote."""

import argparse
from pathlib import Path

import numpy as np
import torch
from perceptron import INPUTS, Perceptron
from soap import Soap
from torch import Tensor

NETS, LUMA_NETS = 6, 3
RECORD = INPUTS + 4
BATCH = 4096
HELD_OUT = 200_000
WARM_UP_STEPS = 50
WEIGHT_DECAY = 0.02


class Samples:
    """One net's records. The last, from other crops than the rest, are held out."""

    def __init__(self, folders: list[Path], net: int) -> None:
        files = [np.memmap(folder / f"net{net}.samples", np.int8, "r") for folder in folders]
        self.parts = [file.view(np.ndarray).reshape(-1, RECORD) for file in files]
        held = min(HELD_OUT, len(self.parts[0]) // 20)
        self.held, self.parts[0] = torch.tensor(self.parts[0][-held:]), self.parts[0][:-held]
        self.random = np.random.default_rng(net)

    def draw(self, count: int) -> Tensor:
        """Return some records at random, from each folder as many as is its share."""
        total = sum(map(len, self.parts))
        picks = [p.take(self.random.integers(len(p), size=count * len(p) // total), 0) for p in self.parts]
        return torch.from_numpy(np.concatenate(picks))


def fit(net: Perceptron, samples: Samples, steps: int, rate: float) -> None:
    """Train while the rate falls to nothing."""
    optimisers = [Soap(weights) for weights in net.parameters()]
    for step in range(steps):
        net.bits(samples.draw(BATCH)).sum().backward()
        for optimiser in optimisers:
            decay = 0 if optimiser.weights is net.bucket_logits else WEIGHT_DECAY
            optimiser.step(rate * min((step + 1) / WARM_UP_STEPS, 1 - step / steps), decay)


def varint(number: int) -> bytes:
    """Return a number as Go's binary.AppendVarint writes it."""
    rest, out = ~(number << 1) if number < 0 else number << 1, bytearray()
    while rest >= 128:
        out.append(rest & 127 | 128)
        rest >>= 7
    return bytes([*out, rest])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("samples", type=Path, nargs="+", help="folders of samples")
    parser.add_argument("--out", type=Path, required=True, help="the nets.bin to write")
    parser.add_argument("--checkpoint", type=Path, required=True, help="is read if it exists, and written")
    parser.add_argument("--steps", type=int, default=2000, help="for each net of plane 0; the others get half")
    parser.add_argument("--rate", type=float, default=0.005)
    options = parser.parse_args()
    torch.manual_seed(1)
    torch.set_flush_denormal(True)
    nets = [Perceptron() for _ in range(NETS)]
    together = torch.nn.ModuleList(nets)
    if options.checkpoint.exists():
        together.load_state_dict(torch.load(options.checkpoint))
    numbers = []
    for i, net in enumerate(nets):
        samples = Samples(options.samples, i)
        fit(net, samples, options.steps // (1 if i < LUMA_NETS else 2), options.rate)
        with torch.no_grad():
            held, seen = net.bits(samples.held), net.bits(samples.draw(HELD_OUT))
        print(f"net {i}: {seen.sum():.4f} bits, and held out {held.sum():.4f} = {held.numpy().round(4)}", flush=True)
        numbers += net.integers(samples.draw(HELD_OUT))
    torch.save(together.state_dict(), options.checkpoint)
    options.out.write_bytes(b"".join(map(varint, numbers)))


if __name__ == "__main__":
    main()
