"""The Gaussian problem solved on blocks of observations that are taken as independent, but for their levels.

With one block this is the exact solution. With many, it serves to fit the prior and to precondition the exact one.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ...products import product
from ...progress import Progress
from ..prior import SHAPES, Prior
from .dense import add_to_diagonal, invert, rough_inverse
from .likelihoods import Gaussians
from .neighbors import with_rims
from .observations import Levels, Observations
from .terms import Term, block_covariances, correlations, covariance, scale_footprints, term_weights, terms_of

_NUDGE = 1e-4  # of a setting's log, for its derivative
_LEAST_VARIANCE = 1e-8
_FEW = 0.3  # up to this share of changed variances, correcting the inverse beats making it anew


@dataclass(frozen=True)
class Solution:
    """With C the covariance of the observations around the levels, and H the levels' design."""

    weights: Floats  # C⁻¹ (observed − H levels)
    level_weights: Floats  # C⁻¹ H
    levels: Floats
    level_covariance: Floats

    @classmethod
    def of(cls, solved: Floats, prior: Levels) -> Solution:
        """From C⁻¹ `right_sides(...)`, by generalized least squares."""
        level_weights = solved[:, 1:]
        # Scaled by the prior SD, which may be 0 for a level that is given.
        scale = np.outer(prior.sd, prior.sd)
        spread = scale * np.linalg.inv(np.eye(len(scale)) + scale * (prior.design.T @ level_weights))
        shift = spread @ (prior.design.T @ solved[:, 0])
        return cls(solved[:, 0] - level_weights @ shift, level_weights, prior.mean + shift, spread)


def right_sides(observed: Gaussians, levels: Levels) -> Floats:
    return np.column_stack([observed.mean - levels.design @ levels.mean, levels.design])


class Blocks:
    def __init__(
        self, observations: Observations, members: Sequence[Ints], progress: Progress, for_fitting: bool = False
    ) -> None:
        """Blocks `for_fitting` keep their covariance's terms, which `evidence_slopes` needs."""
        self.observations, self.members, self._progress = observations, members, progress
        self._for_fitting = for_fitting
        self.inverses: list[Floats] = []
        self._terms: list[list[Term]] = []
        self._lengths: list[float] = []
        self._fine: list[list[Floats]] = []
        self._weights, self._noise, self._log_determinant = np.empty(0), np.empty(0), 0.0

    def solve(self, prior: Prior, observed: Gaussians) -> tuple[Solution, Gaussians, float]:
        """The solution, each observation's cavity (its prediction from all others) and the log evidence. It is quick
        if the prior and most of the observed variances are those of the last call."""
        self._invert(prior, observed.variance)
        diagonal, log_determinant = np.empty(len(self.observations)), self._log_determinant
        for members, inverse in zip(self.members, self.inverses):
            diagonal[members] = np.diagonal(inverse)
        levels = self.observations.levels
        sides = right_sides(observed, levels)
        solution = Solution.of(self.apply_inverse(sides), levels)
        diagonal -= ((solution.level_weights @ solution.level_covariance) * solution.level_weights).sum(axis=1)
        cavity_variance = np.maximum(1 / diagonal - observed.variance, _LEAST_VARIANCE)
        information = np.outer(levels.sd, levels.sd) * (levels.design.T @ solution.level_weights)
        log_determinant += np.linalg.slogdet(np.eye(len(information)) + information)[1]
        evidence = -0.5 * (sides[:, 0] @ solution.weights + log_determinant + len(sides) * math.log(2 * math.pi))
        return solution, Gaussians(observed.mean - solution.weights / diagonal, cavity_variance), float(evidence)

    def _invert(self, prior: Prior, noise: Floats) -> None:
        lengths, weights = (
            [getattr(prior, name) for name in SHAPES],
            term_weights(prior, self.observations.period_count),
        )
        if lengths != self._lengths:
            self.inverses, self._terms, self._lengths = [], [], lengths
        is_same_prior = self.inverses and np.array_equal(weights, self._weights)
        if is_same_prior and np.mean(noise != self._noise) < _FEW:
            for members, inverse in zip(self.members, self.inverses):
                self._log_determinant += add_to_diagonal(inverse, (noise - self._noise)[members])
        else:
            self.inverses, self._log_determinant = [], 0.0
            for matrix in self._covariances(prior, weights, noise):
                inverse, log_determinant = invert(matrix, self._progress)
                self.inverses.append(inverse)
                self._log_determinant += log_determinant
        self._weights, self._noise = weights, noise

    def _covariances(self, prior: Prior, weights: Floats, noise: Floats) -> Iterator[Floats]:
        if not self._for_fitting:
            return block_covariances(self.observations, self.members, prior, noise, self._progress)
        self._terms = self._terms or list(self._terms_under(prior))
        return (covariance(terms, weights, noise[members]) for members, terms in zip(self.members, self._terms))

    def _terms_under(self, prior: Prior) -> Iterator[list[Term]]:
        """Per block. No fitted length changes the fine scale, so it is built once."""
        observations, (main, *fine) = self.observations, scale_footprints(self.observations, prior)
        self._fine = self._fine or [correlations(observations, own, fine, self._progress) for own in self.members]
        for own, own_fine in zip(self.members, self._fine):
            yield terms_of(observations, own, correlations(observations, own, [main], self._progress) + own_fine)

    def overlapping_cavity_variances(self, prior: Prior, observed: Gaussians) -> Floats:
        """Each block is solved with a rim of its neighbors, without which its edge would seem less well known."""
        variances, rimmed = np.empty(len(self.observations)), list(with_rims(self.observations, prior, self.members))
        matrices = block_covariances(self.observations, rimmed, prior, observed.variance, self._progress)
        for members, wide, matrix in zip(self.members, rimmed, matrices):
            inverse = rough_inverse(matrix, observed.variance[wide], self._progress)
            variances[members] = 1 / np.diagonal(inverse)[np.searchsorted(wide, members)] - observed.variance[members]
        return np.maximum(variances, _LEAST_VARIANCE)

    def apply_inverse(self, columns: Floats) -> Floats:
        result = np.empty_like(columns)
        for members, inverse in zip(self.members, self.inverses):
            result[members] = product(inverse, columns[members])
        return result

    def evidence_slopes(self, prior: Prior, names: Sequence[str], solution: Solution) -> tuple[Floats, Floats]:
        """After `solve`: the log evidence's gradient in the logs of the named settings, and their average
        information, which stands in for minus the Hessian."""
        if not names:
            return np.zeros(0), np.zeros((0, 0))
        period_count = self.observations.period_count
        weights = term_weights(prior, period_count)
        slopes, pushes = self._responses(self._terms, solution)
        gradient, pushed = np.empty(len(names)), np.empty((len(self.observations), len(names)))
        for index, name in enumerate(names):
            nudged = prior.changed({name: prior.setting(name) * math.exp(_NUDGE)})
            if name in SHAPES:
                new_slopes, new_pushes = self._responses(self._terms_under(nudged), solution)
                gradient[index], pushed[:, index] = (new_slopes - slopes) @ weights, (new_pushes - pushes) @ weights
            else:
                change = term_weights(nudged, period_count) - weights
                gradient[index], pushed[:, index] = slopes @ change, pushes @ change
        pushed /= _NUDGE
        through_levels = solution.level_weights.T @ pushed
        information = (
            pushed.T @ self.apply_inverse(pushed) - through_levels.T @ solution.level_covariance @ through_levels
        )
        return gradient / _NUDGE, 0.5 * information

    def _responses(self, terms: Iterable[Sequence[Term]], solution: Solution) -> tuple[Floats, Floats]:
        """Per term: the log evidence's slope in its weight, and its matrix times the solution's weights."""
        solved = np.column_stack([solution.weights, solution.level_weights])
        slopes, pushes = np.zeros(len(self._terms[0])), np.empty((len(solved), len(self._terms[0])))
        for members, inverse, own_terms in zip(self.members, self.inverses, terms):
            for index, term in enumerate(own_terms):
                self._progress.check()
                push = term.times(solved[members])
                forms = solved[members].T @ push
                trace = term.trace_with(inverse) - np.vdot(solution.level_covariance, forms[1:, 1:])
                slopes[index] += 0.5 * (forms[0, 0] - trace)
                pushes[members, index] = push[:, 0]
        return slopes, pushes
