"""Solve the equations of a solid: conjugate gradients in single precision, checked in double.

Each *pass* solves for the residual that the last has left. A solution in single precision is
accepted only by its true residual. If that stops falling, one pass in double precision takes over.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.errors import ComputationError
from gradsolve.linalg.sparse import BlockMatrix
from gradsolve.linalg.two_level import Condensed, TwoLevel
from gradsolve.linalg.vectors import dot, update, zeros

# Of the residual in the preconditioner's norm: over the solution's energy norm, and over the first
# residual. The second counts where a notch holds little of a large body's energy.
TOLERANCE, REDUCTION = 1e-5, 1e-3
MOST_STEPS = 2000
_EXACT = 1e-12  # of the energy: a first squared residual below this is only round-off
_ROUNDING = 4.0  # the true residual of a pass, in round-offs of its coarse solution. It is measured
_LEAST_GAIN = 0.1  # the share of the squared residual that a pass in single precision may leave
_SPARE = 0.8  # a pass goes on to this share of what is allowed, so that its round-off has room


@dataclass(frozen=True, eq=False)
class _Residual:
    """What a solution leaves of the load. The last three are squared norms, for each lane."""

    coarse: Floats  # the coarse nodes' own solution for it
    reduced: Floats  # the load that this leaves to the other nodes
    in_coarse: Floats
    in_reduced: Floats
    energy: Floats  # of the solution, with the coarse nodes' correction

    @property
    def left(self) -> Floats:
        """The squared norm of the whole residual."""
        return np.asarray(self.in_coarse + self.in_reduced)

    def where(self, lanes: Mask, other: "_Residual") -> "_Residual":
        """Return this residual in some lanes, and the `other` in the rest."""
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return _Residual(*(np.where(lanes, *pair) for pair in pairs))


class Iterative:
    """Solves one matrix for loads (unknowns, lanes) of a size near 1."""

    def __init__(self, matrix: BlockMatrix, levels: TwoLevel) -> None:
        self._matrix, self._levels = matrix, levels
        self._single = Condensed(matrix, levels, np.float32)

    def prepare(self) -> None:
        """Do now what the first solve would, if the coarse level is not enough."""
        self._single.sweeps  # noqa: B018

    def left_to_edges(self, load: Floats) -> float:
        """Return the energy that the edges would add by themselves, over the coarse solution's."""
        system, solution = self._single, zeros((len(load), 1))
        whole = zeros(solution.shape, system.precision)
        whole[: system.split] = system.ordered(load[:, None])[: system.split]
        system.coarse.solve_in_place(whole[: system.split])
        system.add(whole, solution)
        left = (load[:, None] - self._matrix @ solution)[:, 0] ** 2 / self._matrix.diagonal
        return float(left.sum() / (abs(dot(load[:, None], solution)[0]) or 1))

    def solve(self, load: Floats, guess: Floats | None = None) -> Floats:
        """Return the solution. Not to converge is an error.

        A lane stops when it has converged, so its solution does not depend on the others. A lane
        whose `guess` is better than none goes on from there, to the same accuracy.
        """
        with suppress(ComputationError), np.errstate(all="ignore"):
            return self._in_single(load, guess)
        solution, residual = zeros(load.shape), self._residual(self._double, load, None)
        most = REDUCTION**2 * np.maximum(residual.in_reduced, _EXACT * residual.energy)
        _add_pass(self._double, residual, residual.left != 0, most, solution)
        return solution

    @cached_property
    def _double(self) -> Condensed:
        return Condensed(self._matrix, self._levels, np.float64)

    def _in_single(self, load: Floats, guess: Floats | None) -> Floats:
        system, solution = self._single, zeros(load.shape)
        residual, before = self._residual(system, load, None), np.full(load.shape[1], np.inf)
        most = REDUCTION**2 * np.maximum(residual.in_reduced, _EXACT * residual.energy)
        if guess is not None:
            other = self._residual(system, load, guess)
            better = other.energy > residual.energy
            np.copyto(solution, guess, where=better)
            residual = other.where(better, residual)
        while (going := ~(residual.left <= _allowed(residual.energy, most))).any():
            if not (residual.left < _LEAST_GAIN * before)[going].all():
                raise ComputationError("single precision is too rough")
            _add_pass(system, residual, going, most, solution)
            before, residual = residual.left, self._residual(system, load, solution)
        return solution

    def _residual(self, system: Condensed, load: Floats, solution: Floats | None) -> _Residual:
        left, energy = load, np.zeros(load.shape[1])
        if solution is not None:
            update(left := self._matrix @ solution, -1, load, 1)
            energy = dot(load, solution) + dot(left, solution)  # less that of the solution's error
        coarse, reduced = system.reduced(whole := system.ordered(left))
        in_coarse = np.abs(dot(coarse, whole[: system.split]))
        return _Residual(coarse, reduced, in_coarse, dot(reduced, reduced), energy + in_coarse)


def _allowed(energy: Floats, most: Floats) -> Floats:
    return np.asarray(np.minimum(TOLERANCE**2 * energy, most))


def _add_pass(
    system: Condensed, start: _Residual, going: Mask, most: Floats, solution: Floats
) -> None:
    """Correct some lanes of the solution by conjugate gradients, as far as the precision serves.

    The squared residual need fall no further than `most`, or than the tolerance if that is less.
    """
    split, residual, left, energy = system.split, start.reduced, start.in_reduced, start.energy
    multiply, before = system.multiplier(len(going)), np.ones(len(going))
    correction, direction = (zeros(x.shape, system.precision) for x in (solution, residual))
    update(correction[:split], 0, start.coarse, going)
    noise = _ROUNDING**2 * system.round_off(start.coarse) * (system.precision is np.float32)
    for _ in range(MOST_STEPS):
        growth = energy / np.where(going, start.energy, 1)  # the coarse solution is too stiff
        going = going & ~(left <= np.maximum(noise * growth**2, _SPARE * _allowed(energy, most)))
        if not going.any():
            return system.add(correction, solution)
        update(direction, going * left / np.where(going, before, 1), residual, going)
        product, coarse, fine = multiply(direction)
        curvature = np.where(going, dot(direction, product), 1)
        if not (curvature > 0).all():
            break
        step = going * left / curvature
        update(correction[:split], 1, coarse, -step)
        update(correction[split:], 1, fine, step)
        update(residual, 1, product, -step)
        energy, before, left = energy + step * left, left, dot(residual, residual)
    raise ComputationError(
        "the iterative solver did not converge. The mesh may have slivers, "
        "or a part of the body may hang on by too little"
    )
