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


@functools.cache
def rules() -> Rule:
    """The rules up to NODES, for kernels: the count is the first axis, and zeros fill up."""
    tables = Rule(*(np.zeros((NODES + 1, *x.shape)) for x in rule(NODES)))
    for count in range(1, NODES + 1):
        for table, values in zip(tables, rule(count), strict=True):
            table[count][tuple(map(slice, values.shape))] = values
    return tables
