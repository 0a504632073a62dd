"""The one solver: fits the prior by marginal likelihood and conditions it on the observations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...progress import SILENT, Progress
from ..prior import Prior
from .blocks import Blocks, Solution, right_sides
from .fitting import FIELD_TOLERANCE, FINE, MOST_ROUNDS, ROUGH, Fit, State, largest_move, mixed
from .iterative import CovarianceOperator
from .likelihoods import ExactLikelihood, Gaussians, Likelihood
from .neighbors import DENSE_LIMIT, require_sparse_enough
from .observations import Observations
from .posterior import Posterior

_BLOCK_SIZE = 640


def solve(
    observations: Observations,
    prior: Prior,
    fitted: Sequence[str] = (),
    progress: Progress = SILENT,
    dense_limit: int = DENSE_LIMIT,
) -> Posterior:
    """The posterior. The settings of `prior` named in `fitted` are only starting values.

    Up to `dense_limit` observations are solved as one block. Beyond it, cost and memory grow linearly: the fit and
    the evidence take the blocks as independent, and conjugate gradients then give the exact weights.
    """
    require_sparse_enough(observations, prior)
    is_dense, is_whole = len(observations.sites) <= dense_limit, len(observations) <= dense_limit
    fit = Fit(observations, prior, fitted, is_dense, _for_its_size(FINE, observations))
    stage = progress.stages(sketch=1, blocks=2, whole=3)
    first, observed = _sketch(observations, prior, fitted, is_dense, stage.sketch.quiet())
    blocks = fit.blocks(len(observations) if is_whole and not fitted else _BLOCK_SIZE, progress)
    state = fit.converge(blocks, first, observed, stage.blocks)
    if len(blocks.members) > 1 and is_whole:
        # Fitting the kernel again on the whole would take several times as long, and change little.
        exact = Fit(observations, prior, (), True) if "stretch" in fitted else fit
        blocks = exact.blocks(len(observations), progress)
        state = exact.converge(blocks, state.prior, state.observed, stage.whole)
    elif len(blocks.members) > 1:
        state = _couple(blocks, state, stage.whole)
    inverse = blocks.inverses[0] if len(blocks.members) == 1 and observations.period_count == 1 else None
    return Posterior(
        observations,
        state.prior,
        state.observed,
        state.cavity,
        state.solution,
        state.log_evidence,
        prior,
        fitted,
        fit.penalty(state.prior),
        dense_limit,
        inverse,
    )


def _for_its_size(tolerance: tuple[float, float], observations: Observations) -> tuple[float, float]:
    """The log evidence grows with the data, so this finds a large problem's settings as closely as a usual one's."""
    return tolerance[0], tolerance[1] * max(len(observations.sites) / DENSE_LIMIT, 1)


def _sketch(
    observations: Observations, prior: Prior, fitted: Sequence[str], is_dense: bool, progress: Progress
) -> tuple[Prior, Gaussians]:
    """Settings and stand-ins to start from. Small blocks are cheap, and bring the costly rounds close to their goal."""
    levels, likelihood = observations.levels, observations.likelihood
    start = Gaussians(levels.design @ levels.mean, np.full(len(observations), prior.variance + 0.01))
    observed = likelihood.stand_in(start, levels.mean[0], prior.variance)[0]
    # With periods, a small block spans too few sites to tell a length.
    if len(observations) <= _BLOCK_SIZE or (fitted and observations.period_count > 1):
        return prior, observed
    rough = Fit(observations, prior, fitted, is_dense, _for_its_size(ROUGH, observations))
    state = rough.converge(rough.blocks(_BLOCK_SIZE // 2, progress), prior, observed, progress)
    return state.prior, likelihood.stand_in(state.cavity, state.solution.levels[0], state.prior.variance)[0]


def rival_score(
    posterior: Posterior, start: Prior, fitted: Sequence[str], progress: Progress, rough: bool = False
) -> float:
    """The log evidence of another prior for the same data, less its penalty. It is fitted on small blocks only, from
    the posterior's own settings. A `rough` score is that of the blocks, and compares only with other rough ones."""
    observations, stage = posterior.observations, progress.stages(blocks=4, whole=1)
    dense, tolerance = len(observations.sites) <= posterior.dense_limit, ROUGH if rough else FINE
    fit = Fit(observations, start, fitted, dense, tolerance)
    # With no smooth field, the blocks are independent however small they are.
    is_smooth = start.sd > 0 or start.period_sd > 0
    blocks = fit.blocks(_BLOCK_SIZE if is_smooth else _BLOCK_SIZE // 5, progress)
    warm = start.changed({name: posterior.prior.setting(name) for name in fitted})
    state = fit.converge(blocks, warm, posterior.observed, stage.blocks)
    if len(blocks.members) > 1 and len(observations) <= posterior.dense_limit and is_smooth and not rough:
        whole = Blocks(observations, [np.arange(len(observations))], progress)
        state = Fit(observations, start, (), True).converge(whole, state.prior, state.observed, stage.whole)
    return state.log_evidence - fit.penalty(state.prior)


def capped_settings(posterior: Posterior) -> list[str]:
    """The fitted settings that stopped at their upper limit."""
    is_dense = len(posterior.observations.sites) <= posterior.dense_limit
    return Fit(posterior.observations, posterior.start, posterior.fitted, is_dense).at_their_limit(posterior.prior)


def smoothed_at_sites(posterior: Posterior, likelihoods: Sequence[Likelihood], progress: Progress) -> list[Floats]:
    """What the same prior would map at the sites from other data there. It is solved on small blocks only."""
    observations, prior, maps = posterior.observations, posterior.prior, []
    blocks = Blocks(observations, observations.blocks(_BLOCK_SIZE), progress)
    for likelihood, part in zip(likelihoods, progress.split([1] * len(likelihoods))):
        fit = Fit(replace(observations, likelihood=likelihood), prior, (), True, ROUGH)
        state = fit.converge(blocks, prior, likelihood.stand_in(posterior.cavity, posterior.level, 0)[0], part.quiet())
        maps.append(state.observed.mean - (state.observed.variance + prior.nugget**2) * state.solution.weights)
    return maps


def _couple(blocks: Blocks, state: State, progress: Progress) -> State:
    """From independent blocks to the whole problem. The cavities' variances come from overlapping blocks."""
    observations, prior, observed, cavity = blocks.observations, state.prior, state.observed, state.cavity
    if isinstance(observations.likelihood, ExactLikelihood):
        cavity = Gaussians(cavity.mean, blocks.overlapping_cavity_variances(prior, observed))
    build, *rounds = progress.split([0.5**later for later in range(MOST_ROUNDS + 1)])
    operator = CovarianceOperator(observations, prior, blocks.members, build)
    solved = np.zeros((len(observations), 1 + len(observations.levels.mean)))
    for round_number, part in enumerate(rounds):
        sides = right_sides(observed, observations.levels)
        solved = operator.solve(sides, observed.variance, blocks.apply_inverse, solved, part)
        solution = Solution.of(solved, observations.levels)
        cavity = Gaussians(observed.mean - solution.weights * (cavity.variance + observed.variance), cavity.variance)
        renewed = observations.likelihood.stand_in(cavity, solution.levels[0], prior.variance)[0]
        if largest_move(cavity, observed, renewed) < FIELD_TOLERANCE or round_number == MOST_ROUNDS - 1:
            break
        observed = mixed(observed, renewed, 1.0 if round_number < 3 else 0.6)
    return State(prior, observed, solution, cavity, state.log_evidence)
