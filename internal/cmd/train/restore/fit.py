"""Fit the restoring net to the pairs that the Go program beside this one wrote."""

import argparse
import copy
import random
import time
from pathlib import Path

import numpy as np
import torch
from fixedpoint import ONE
from net import WIDTHS, Level, export, load
from soap import Soap
from torch import Tensor

PATCHES = {"pair": 96, "tiny": 32}  # the side of a crop, by the kind of file
WEIGHTS = {"pair": 1, "tiny": 0.25}
ERROR_ONE = 1024
BATCH = 8
WARM_UP_STEPS = 150
WEIGHT_DECAY = 0.02


class Pair:
    """A decoded picture's features and its error, both in units of its step."""

    def __init__(self, path: Path) -> None:
        numbers = np.memmap(path, "<i2", "r").view(np.ndarray)
        self.width, self.height = int(numbers[0]), int(numbers[1])
        at = 2 + 3 * self.width * self.height
        self.error = numbers[2:at].reshape(3, self.height, self.width)
        places = sum(self.width * self.height >> 2 * level for level in range(1, len(WIDTHS) + 1))
        self.channels = (len(numbers) - at) // places
        self.features = []
        for level in range(1, len(WIDTHS) + 1):
            shape = (self.height >> level, self.width >> level, self.channels)
            size = shape[0] * shape[1] * self.channels
            self.features.append(numbers[at : at + size].reshape(shape))
            at += size
        self.mse = float(np.square(self.error[:, ::3, ::3] / ERROR_ONE).mean()) + 1e-4

    def crop(self, size: int) -> list[Tensor]:
        """Return the error and each level's features in a random square."""
        x, y = (random.randrange(0, n - size + 1, 8) for n in (self.width, self.height))
        parts = [torch.tensor(self.error[:, y : y + size, x : x + size]) / ERROR_ONE]
        for level, f in enumerate(self.features, 1):
            rows, columns = (slice(n >> level, n + size >> level) for n in (y, x))
            parts.append(torch.tensor(f[rows, columns]) / ONE)
        return parts


def transposed(features: Tensor) -> Tensor:
    """Return a batch of features as those of the transposed pictures: slopes change places, and so do HL and LH."""
    order = [5 * plane + i for plane in range(3) for i in (1, 0, 3, 2, 4)] + [15]
    order += [16 + 3 * hint + i for hint in range(5) for i in (1, 0, 2)] + [31]
    return features[..., order[: features.shape[3]]].transpose(1, 2).contiguous()


def errors(net: Level, pairs: list[Pair], size: int, transpose: bool = False) -> tuple[Tensor, Tensor]:
    """Return each pair's mean squared error before and after restoring."""
    error, *features = map(torch.stack, zip(*(p.crop(size) for p in pairs), strict=True))
    if transpose:
        error, features = error.transpose(2, 3), [transposed(f) for f in features]
    _, correction = net([f.permute(0, 3, 1, 2) for f in features])
    return error.square().mean((1, 2, 3)), (error - correction).square().mean((1, 2, 3))


def files(folder: Path) -> dict[str, list[Path]]:
    """Return the pairs of each kind that the folder has."""
    return {kind: paths for kind in PATCHES if (paths := sorted(folder.glob(f"*.{kind}")))}


@torch.no_grad()
def report(net: Level, folder: Path) -> None:
    """Print the mean gain on each kind of pair."""
    for kind, paths in files(folder).items():
        results = [errors(net, [p], min(p.width, p.height)) for p in map(Pair, paths)]
        gain = torch.cat([10 * (a / b).log10() for a, b in results]).mean()
        print(f"held out, {kind}: {gain:+.3f} dB", flush=True)


def save(net: Level, options: argparse.Namespace) -> None:
    torch.save(net.state_dict(), options.checkpoint)
    export(net, options.weights)
    report(net, options.held)


def learn(net: Level, paths: list[Path], kind: str, bfloat16: bool) -> float:
    """Add the gradient of a batch, and return the share of its error that is left."""
    pairs = [Pair(path) for path in random.choices(paths, k=BATCH)]
    with torch.autocast("cpu", enabled=bfloat16):
        before, after = errors(net, pairs, PATCHES[kind], random.random() < 0.5)
    # Dividing by the picture's error makes this the gradient of the mean PSNR.
    scale = 0.75 * torch.tensor([p.mse for p in pairs]) + 0.25 * before
    (WEIGHTS[kind] * after / scale).mean().backward()
    return float((after.detach() / scale).sum() / (before / scale).sum())


def fit(net: Level, options: argparse.Namespace) -> None:
    """Train for the given time, while the rate falls to nothing."""
    optimisers = [Soap(weights) for weights in net.parameters()]
    average = copy.deepcopy(net)
    start, step, recent = time.monotonic(), 0, 1.0
    while (done := (time.monotonic() - start) / 60 / options.minutes) < 1:
        if step % 100 == 0:
            kinds = files(options.pairs)
        step += 1
        left = [learn(net, paths, kind, options.bfloat16) for kind, paths in kinds.items()]
        torch.nn.utils.clip_grad_norm_(net.parameters(), 1)
        rate = options.rate * min(step / WARM_UP_STEPS, 1 - done)
        for optimiser in optimisers:
            optimiser.step(rate, WEIGHT_DECAY)
        with torch.no_grad():
            for mean, weights in zip(average.parameters(), net.parameters(), strict=True):
                mean.lerp_(weights, max(0.003, 10 / (step + 9)))
        recent += 0.01 * (left[0] - recent)
        if step % 100 == 0:
            print(f"step {step}, {done:.1%}: error left {recent:.4f}", flush=True)
        if step % 500 == 0:
            save(average, options)
    save(average, options)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pairs", type=Path, help="the folder of pairs to train on")
    parser.add_argument("held", type=Path, help="the folder of pairs to measure on")
    parser.add_argument("checkpoint", type=Path, help="where the net is kept; training goes on from it if it exists")
    parser.add_argument("weights", type=Path, help="the file to write for Go")
    parser.add_argument("--start", type=Path, help="a file of weights to start from, if there is no checkpoint")
    parser.add_argument("--minutes", type=float, default=45)
    parser.add_argument("--rate", type=float, default=0.002, help="the highest learning rate")
    parser.add_argument("--bfloat16", action="store_true", help="convolve in it, which is faster with AVX-512 BF16")
    options = parser.parse_args()
    if len(list(options.pairs.glob("*.pair"))) < BATCH or not any(options.held.glob("*.pair")):
        parser.error(f"{options.pairs} needs {BATCH} pairs or more, and {options.held} one")
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    net = Level(WIDTHS, Pair(next(options.pairs.glob("*.pair"))).channels)
    if options.checkpoint.exists():
        net.load_state_dict(torch.load(options.checkpoint))
    elif options.start:
        load(net, options.start)
    report(net, options.held)
    for weights in net.parameters():
        if weights.dim() == 4:
            weights.data = weights.data.contiguous(memory_format=torch.channels_last)  # the faster layout on a CPU
    fit(net, options)


if __name__ == "__main__":
    main()
