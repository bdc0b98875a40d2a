"""SOAP (Vyas et al., 2024): Adam in the eigenbases of each gradient's covariances."""

import torch
from torch import Tensor

MOMENTUM = 0.95
MEMORY = 0.99
REFRESH_STEPS = 40


class Soap:
    """The optimiser of one tensor, seen as a matrix with a row for each output."""

    def __init__(self, weights: Tensor) -> None:
        self.weights = weights
        rows, columns = weights.flatten(1).shape if weights.dim() > 1 else (len(weights), 1)
        self.mean = torch.zeros(rows, columns)
        self.square = torch.zeros(rows, columns)
        self.covariances = [torch.zeros(rows, rows), torch.zeros(columns, columns)]
        self.bases = [torch.eye(rows), torch.eye(columns)]
        self.steps = 0

    @torch.no_grad()
    def step(self, rate: float, decay: float) -> None:
        """Move the weights against their gradient, and clear it."""
        assert self.weights.grad is not None
        gradient = self.weights.grad.reshape(self.mean.shape)
        self.weights.grad = None
        self.steps += 1
        left, right = self.bases
        self.mean.lerp_(gradient, 1 - MOMENTUM)
        self.square.lerp_((left.T @ gradient @ right).square_(), 1 - MEMORY)
        spread = (self.square / (1 - MEMORY**self.steps)).sqrt_().add_(1e-10)
        move = left @ (left.T @ self.mean @ right).div_(spread) @ right.T
        self.weights.mul_(1 - rate * decay).sub_(
            move.view(self.weights.shape), alpha=rate / (1 - MOMENTUM**self.steps)
        )
        if self.steps % 2 == 0:
            for covariance, side in zip(self.covariances, (gradient, gradient.T), strict=True):
                covariance.addmm_(side, side.T, beta=MEMORY)
        if self.steps % REFRESH_STEPS == 10:
            self.refresh()

    def refresh(self) -> None:
        """Bring the bases nearer the eigenvectors, by one step of power iteration."""
        for axis, covariance in enumerate(self.covariances):
            scaled = covariance / (covariance.trace() + 1e-30) + 1e-8 * torch.eye(len(covariance))
            product = scaled @ self.bases[axis]
            order = (self.bases[axis] * product).sum(0).argsort(descending=True)
            self.square = self.square.index_select(axis, order)
            self.bases[axis] = torch.linalg.qr(product[:, order]).Q
