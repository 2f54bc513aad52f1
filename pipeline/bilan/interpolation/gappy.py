"""Kriging many months that share one covariance matrix but lack different stations."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import lapack


def inverse(matrix: np.ndarray) -> np.ndarray:
    """Of a positive definite matrix, by Cholesky."""
    factor, failed = lapack.dpotrf(matrix.T, lower=True)
    if failed:
        return np.linalg.pinv(matrix, hermitian=True)
    lower = lapack.dpotri(factor, lower=True, overwrite_c=True)[0]
    return lower + np.tril(lower, -1).T


def misfit(covariance: np.ndarray, values: np.ndarray) -> float:
    """Minus the log-likelihood of one field, whatever its sill; the columns of `values` are pooled."""
    factor, failed = lapack.dpotrf(covariance.T, lower=True, overwrite_a=True)
    if failed:
        return np.inf
    whitened = lapack.dtrtrs(factor, values, lower=True)[0]
    return float((len(factor) - 1) / 2 * np.log((whitened**2).sum() + 1e-12) + np.log(factor.diagonal()).sum())


def patterns(present: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The months that share a set of stations, and that set."""
    groups: dict[bytes, list[int]] = {}
    for month, row in enumerate(present):
        groups.setdefault(row.tobytes(), []).append(month)
    for months in groups.values():
        yield np.array(months), present[months[0]]


def solve(covariance: np.ndarray, values: np.ndarray, precision: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """Dual weights (month, station), 0 where a value is NaN; with `precision`, each month's inverse's diagonal too.

    A station's leave-one-out residual is its weight over its precision. The full matrix is inverted once,
    and a month pays only for the stations that it lacks (a Schur complement), or has, if those are fewer.
    """
    present = np.isfinite(values)
    known = np.where(present, values, 0.0)
    full = inverse(covariance)
    weights, diagonal = known @ full, np.tile(full.diagonal(), (len(values), 1))
    for months, has in patterns(present):
        lacks = np.flatnonzero(~has)
        if len(lacks) == len(has) or not len(lacks):
            continue
        if 3 * len(lacks) > 2 * len(has):
            own = inverse(covariance[has][:, has])
            weights[np.ix_(months, has)] = known[months][:, has] @ own
            diagonal[np.ix_(months, has)] = own.diagonal()
            continue
        rows, start = full[lacks], weights[months]
        if precision:
            shift = inverse(rows[:, lacks]) @ rows
            weights[months] = start - start[:, lacks] @ shift
            diagonal[months] -= np.einsum("ij,ij->j", rows, shift)
        else:
            weights[months] = start - np.linalg.solve(rows[:, lacks], start[:, lacks].T).T @ rows
    return np.where(present, weights, 0.0), np.where(present, diagonal, np.nan)
