"""Fit the nets of joint source-channel decoding to the lessons that the Go program beside this one wrote."""

import argparse
import random
import time
from pathlib import Path

import numpy as np
import torch
from fixedpoint import ONE
from net import BANDS, CHANNELS, FRAME, export, make_nets
from soap import Soap
from torch import Tensor, nn

ROWS, COLUMNS, BATCH = 6, 40, 24
USUAL_SCALE = 0.25  # as in prior.go, where a field's span is 32
LARGEST_WEIGHT = 3.5
WARM_UP_STEPS = 100
WEIGHT_DECAY = 0.02


class Lesson:
    """What the decoder believed of a plane, and the truth."""

    def __init__(self, path: Path) -> None:
        numbers = np.asarray(np.memmap(path, "<i2", "r"))
        _, self.scheme, passes = path.stem.split("-")
        self.passes = int(passes)
        self.width, self.height = width, height = int(numbers[0]), int(numbers[1])
        framed = (height + 2 * FRAME, width + 2 * FRAME, CHANNELS)
        self.steps, self.damaged, beliefs, truths = np.split(
            numbers[2:], np.cumsum([BANDS, height, np.prod(framed)])
        )
        self.beliefs, self.truths = beliefs.reshape(framed), truths.reshape(height, width, CHANNELS)
        wrong = self.truths[:, ::4, :BANDS] - self.beliefs[FRAME:-FRAME, FRAME:-FRAME:4, :BANDS]
        self.mse = float(np.square(wrong / ONE).mean()) + 1e-3

    def crop(self) -> tuple[np.ndarray, ...]:
        y = max(0, min(self.height - ROWS, random.randrange(-2, self.height - ROWS + 3)))
        x = random.randrange(self.width - COLUMNS + 1)
        return (
            self.beliefs[y : y + ROWS + 2 * FRAME, x : x + COLUMNS + 2 * FRAME],
            self.truths[y : y + ROWS, x : x + COLUMNS],
            self.steps.reshape(1, 1, BANDS),
            self.damaged[y : y + ROWS].reshape(ROWS, 1, 1),
        )


def student(t: Tensor) -> Tensor:
    """Return the distribution function of Student's t with four degrees of freedom, less a half."""
    square = t * t + 4
    return t * (square + 2) / (2 * square * square.sqrt())


def bits(centre: Tensor, log_scale: Tensor, value: Tensor, step: Tensor) -> Tensor:
    """Return what the prior makes each symbol cost."""
    scale = USUAL_SCALE * log_scale.clamp(-6, 6).exp()
    mass = student((value + step / 2 - centre) / scale) - student((value - step / 2 - centre) / scale)
    return -(mass.clamp(min=0) + 1e-5).log2()


def loss(name: str, net: nn.Module, lessons: list[Lesson]) -> Tensor:
    beliefs, truths, steps, damaged = (
        torch.from_numpy(np.stack(part)).permute(0, 3, 1, 2) / ONE
        for part in zip(*(lesson.crop() for lesson in lessons), strict=True)
    )
    outputs, values, steps = net(beliefs), truths[:, BANDS:], steps.clamp(min=1 / ONE) / 8
    means = beliefs[:, :BANDS, :, FRAME:-FRAME]
    if name == "final":
        # Dividing by the picture's error makes this the gradient of the mean PSNR.
        squares = (means[:, :, FRAME:-FRAME] + outputs - truths[:, :BANDS]).square() * (damaged * ONE)
        weighed: Tensor = squares.mean((1, 2, 3)) / torch.tensor([lesson.mse for lesson in lessons])
        return weighed.mean()
    if name == "detail":
        return bits(outputs[:, 1:BANDS], outputs[:, BANDS + 1 :], values[:, 1:], steps[:, 1:]).mean()
    between = (means[:, 0, FRAME - 1 : -FRAME - 1] + means[:, 0, FRAME + 1 : 1 - FRAME]) / 2
    return bits(between + outputs[:, 0], outputs[:, 1], values[:, 0], steps[:, 0]).mean()


def lessons_for(name: str, lessons: list[Lesson]) -> list[Lesson]:
    return {
        "detail": lessons,
        "word": [lesson for lesson in lessons if lesson.scheme != "huffman"],
        "row": [lesson for lesson in lessons if lesson.scheme == "huffman"],
        "final": [lesson for lesson in lessons if lesson.passes > 0],
    }[name]


def fit(nets: nn.ModuleDict, lessons: list[Lesson], steps: int, top_rate: float) -> None:
    """Train each net while its rate falls to nothing."""
    for name, net in nets.items():
        optimisers, own = [Soap(weights) for weights in net.parameters()], lessons_for(name, lessons)
        recent, start = 0.0, time.process_time()
        for step in range(1, steps + 1):
            cost = loss(name, net, random.choices(own, k=BATCH))
            cost.backward()
            torch.nn.utils.clip_grad_norm_(net.parameters(), 1)
            for optimiser in optimisers:
                optimiser.step(top_rate * min(step / WARM_UP_STEPS, 1 - step / steps), WEIGHT_DECAY)
                optimiser.weights.data.clamp_(-LARGEST_WEIGHT, LARGEST_WEIGHT)
            recent += (cost.item() - recent) / min(step, 200)
            if step % (steps // 4) == 0:
                print(f"{name}, step {step}, {time.process_time() - start:.0f} s: {recent:.4f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lessons", type=Path, help="the folder of lessons")
    parser.add_argument("checkpoint", type=Path, help="where the nets are kept; training goes on from it if it exists")
    parser.add_argument("weights", type=Path, help="the file to write for Go")
    parser.add_argument("--steps", type=int, default=4000, help="for each net")
    parser.add_argument("--rate", type=float, default=0.003, help="the highest learning rate")
    options = parser.parse_args()
    lessons = [Lesson(path) for path in sorted(options.lessons.glob("*.lesson"))]
    nets = make_nets()
    if options.steps < 4 or not all(lessons_for(name, lessons) for name in nets):
        parser.error(f"{options.lessons} has too few lessons, or --steps is below 4")
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    if options.checkpoint.exists():
        nets.load_state_dict(torch.load(options.checkpoint))
    fit(nets, lessons, options.steps, options.rate)
    torch.save(nets.state_dict(), options.checkpoint)
    export(nets, options.weights)


if __name__ == "__main__":
    main()
