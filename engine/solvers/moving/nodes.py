"""Gauss collocation on the interval from 0 to 1."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from frozengas.engine.arrays import FloatArray

NODES = 16  # the most in a step


class Rule(NamedTuple):
    """What acts on the values of a polynomial at the nodes."""

    nodes: FloatArray
    weights: FloatArray  # give its integral up to 1
    integral: FloatArray  # row k gives its integral up to node k
    legendre: FloatArray  # row p gives its coefficient of the Legendre polynomial Pₚ(2x − 1)
    basis: FloatArray  # the inverse of that: Pₚ at node k


@functools.cache
def rule(count: int) -> Rule:
    x, weights = legendre.leggauss(count)
    basis = legendre.legvander(x, count - 1)
    coefficients = (np.arange(count)[:, None] + 0.5) * basis.T * weights
    integral = legendre.legvander(x, count) @ legendre.legint(coefficients, lbnd=-1) / 2
    return Rule((x + 1) / 2, weights / 2, integral, coefficients, basis.astype(float))


class Rules(NamedTuple):
    """The rules up to NODES, for kernels: the count is the first axis, and zeros fill up."""

    nodes: FloatArray
    weights: FloatArray
    integral: FloatArray
    basis: FloatArray


@functools.cache
def rules() -> Rules:
    tables = Rules(*(np.zeros((NODES + 1, *[NODES] * axes)) for axes in (1, 1, 2, 2)))
    for count in range(1, NODES + 1):
        for name, table in tables._asdict().items():
            values = getattr(rule(count), name)
            table[(count, *map(slice, values.shape))] = values
    return tables
