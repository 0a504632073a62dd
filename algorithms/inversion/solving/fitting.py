"""Fitting the prior's open settings by marginal likelihood, while the stand-in observations settle."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ...progress import Progress
from ..prior import SHAPES, Prior
from .blocks import Blocks, Solution
from .likelihoods import Gaussians
from .observations import Observations

MOST_ROUNDS = 60
FIELD_TOLERANCE = 3e-4  # per site; where neighbors move alike, the map moves up to three times as far
FINE, ROUGH = (FIELD_TOLERANCE, 0.01), (0.02, 0.25)  # how far the field, and the log evidence, may still move
_LARGEST_STEP = 0.7
_SHORT_STEP = 0.5  # over which the log evidence is about a parabola
# The weak log-normal priors of fitted settings are centered on their starting values. The other SDs are 1.
_LOG_SD = {**dict.fromkeys(SHAPES, 0.7), "nugget": 1.5, "period_nugget": 1.5, "fine_odds": 2.5, "period_scale": 0.7}


@dataclass(frozen=True)
class State:
    prior: Prior
    observed: Gaussians
    solution: Solution
    cavity: Gaussians
    log_evidence: float


@dataclass(frozen=True)
class _Slope:
    """Of the log evidence less the penalty, in the logs of the fitted settings."""

    logs: Floats
    gradient: Floats
    curvature: Floats

    def learning_from(self, last: _Slope) -> _Slope:
        """With the curvature that the last step has shown along its direction (Broyden, Fletcher, Goldfarb and
        Shanno). The average information overrates that of the lengths, whose steps would then creep."""
        step, change = self.logs - last.logs, last.gradient - self.gradient
        expected = self.curvature @ step
        if not (0 < np.abs(step).max(initial=0) < _SHORT_STEP and step @ change > 0.2 * step @ expected):
            return self
        correction = np.outer(change, change) / (step @ change) - np.outer(expected, expected) / (step @ expected)
        return replace(self, curvature=self.curvature + correction)


class Fit:
    """Alternates new stand-in observations with Newton steps in the logs of the fitted settings."""

    def __init__(
        self,
        observations: Observations,
        start: Prior,
        names: Sequence[str],
        dense: bool,
        tolerance: tuple[float, float] = FINE,
    ) -> None:
        self._observations, self._names, self._tolerance = observations, names, tolerance
        self._likelihood = observations.likelihood
        self._center = self._logs(start)
        is_length = np.array([name in SHAPES for name in names], dtype=bool)
        self._precision = np.array([_LOG_SD.get(name.split()[0], 1.0) for name in names]) ** -2.0
        # Cells cannot resolve a much shorter length, and a long one would undo the sparse solution.
        cells = [_cell_in_units_of(name, observations, start) for name in names]
        shortest = np.log([0.2 * max(sides) for sides in cells])
        longest = np.log([(15 if dense else 4) * min(sides) for sides in cells])
        self._lowest = np.where(is_length, np.minimum(shortest, self._center), -np.inf)
        self._highest = np.where(
            is_length, np.maximum(longest, self._center), self._center + 3 / np.sqrt(self._precision)
        )

    def blocks(self, most: int, progress: Progress) -> Blocks:
        return Blocks(self._observations, self._observations.blocks(most), progress, for_fitting=bool(self._names))

    def penalty(self, prior: Prior) -> float:
        return float(0.5 * self._precision @ (self._logs(prior) - self._center) ** 2)

    def at_their_limit(self, prior: Prior) -> list[str]:
        """The settings that the fit would have raised further."""
        return [name for name, room in zip(self._names, self._highest - self._logs(prior)) if room < 1e-6]

    def converge(self, blocks: Blocks, prior: Prior, observed: Gaussians, progress: Progress) -> State:
        damping, last_step, last_move = np.ones(len(self._names)), np.zeros(len(self._names)), math.inf
        share, (least_move, least_gain), slope = 1.0, self._tolerance, None
        for round_number in range(MOST_ROUNDS):
            progress.update(1 - 0.7**round_number)
            solution, cavity, log_evidence = blocks.solve(prior, observed)
            renewed, correction = self._likelihood.stand_in(cavity, solution.levels[0], prior.variance)
            state = State(
                prior, observed, solution, cavity, log_evidence + _shortfall(cavity, observed, renewed, correction)
            )
            slope = self._slope(blocks, prior, solution, slope)
            step, gain = self._newton_step(slope)
            if gain < least_gain:
                renewed = _keeping_variances(observed, renewed, cavity)
            move = largest_move(cavity, observed, renewed)
            if gain < least_gain and move < least_move:
                return state
            if gain >= least_gain:
                damping = np.where(step * last_step < 0, damping * 0.6, np.minimum(damping * 1.2, 1))
                logs = np.clip(self._logs(prior) + damping * step, self._lowest, self._highest)
                prior, last_step = prior.changed(dict(zip(self._names, np.exp(logs).tolist()))), step
            share, last_move = max(share * 0.7, 0.3) if move > last_move else min(share * 1.1, 1.0), move
            observed = mixed(observed, renewed, share)
        progress.warn("The fit did not settle, so the prior and the map are approximate. Try giving PRIOR_SD.")
        return state

    def _logs(self, prior: Prior) -> Floats:
        return np.log([prior.setting(name) for name in self._names])

    def _slope(self, blocks: Blocks, prior: Prior, solution: Solution, last: _Slope | None) -> _Slope:
        logs, (gradient, information) = self._logs(prior), blocks.evidence_slopes(prior, self._names, solution)
        gradient -= self._precision * (logs - self._center)
        # Where an amplitude shrinks toward 0, the average information misses a curvature of twice the slope.
        slope = _Slope(logs, gradient, information + np.diag(self._precision + np.maximum(-gradient, 0)))
        return slope if last is None else slope.learning_from(last)

    def _newton_step(self, slope: _Slope) -> tuple[Floats, float]:
        """The step, and what it promises in log evidence."""
        gradient, step = slope.gradient, np.zeros(len(self._names))
        free = np.where(gradient > 0, slope.logs < self._highest - 1e-9, slope.logs > self._lowest + 1e-9)
        if not free.any():
            return step, 0.0
        step[free] = np.linalg.solve(slope.curvature[np.ix_(free, free)], gradient[free])
        longest = np.abs(step * np.sqrt(np.minimum(self._precision, 1))).max()
        return step * min(1.0, _LARGEST_STEP / max(longest, 1e-12)), float(0.5 * gradient @ step)


def _cell_in_units_of(name: str, observations: Observations, prior: Prior) -> list[float]:
    """The value at which a setting makes a length one cell long, for each length that it sets."""
    if name == "stretch":
        return [observations.cell_km * prior.stretch / prior.setting(length) for length in prior.stretched]
    return [observations.cell_depth_km if name == "length_depth_km" else observations.cell_km]


def _shortfall(cavity: Gaussians, observed: Gaussians, renewed: Gaussians, correction: float) -> float:
    """What the stand-ins in use miss of the log evidence, from what the renewed ones miss."""

    def gaussian_total(stand_in: Gaussians) -> float:
        return float(Gaussians(cavity.mean, cavity.variance + stand_in.variance).log_density(stand_in.mean).sum())

    return correction + gaussian_total(renewed) - gaussian_total(observed)


def largest_move(cavity: Gaussians, old: Gaussians, new: Gaussians) -> float:
    """How far the new stand-ins would move any observation's posterior mean or SD."""
    before, after = cavity.times(old), cavity.times(new)
    return float(max(np.abs(after.mean - before.mean).max(), np.abs(after.variance**0.5 - before.variance**0.5).max()))


def _keeping_variances(old: Gaussians, new: Gaussians, cavity: Gaussians) -> Gaussians:
    """Stand-ins with the effect of the new ones, but the old variance wherever that does as well. Few changed
    variances need no new factorization."""
    matters = np.abs(cavity.times(new).variance ** 0.5 - cavity.times(old).variance ** 0.5) >= FIELD_TOLERANCE / 2
    variance = np.where(matters, new.variance, old.variance)
    pull = (new.mean - cavity.mean) / (cavity.variance + new.variance)
    return Gaussians(cavity.mean + pull * (cavity.variance + variance), variance)


def mixed(old: Gaussians, new: Gaussians, share: float) -> Gaussians:
    if share == 1:
        return new
    both = Gaussians(old.mean, old.variance / (1 - share)).times(Gaussians(new.mean, new.variance / share))
    return Gaussians(both.mean, np.where(new.variance == old.variance, old.variance, both.variance))
