"""Reads a matrix as JSON, and prints its Cholesky factor and the shortest time that LAPACK takes to find it."""
import json
import sys
import timeit

import numpy as np
from scipy.linalg.lapack import dpotrf

matrix = np.asfortranarray(json.load(sys.stdin))
factor = matrix.copy(order="F")


def factorize():
    np.copyto(factor, matrix)
    # SciPy's loop that clears the other triangle is slow, and no part of LAPACK.
    dpotrf(factor, lower=True, overwrite_a=True, clean=False)


CALLS = 5
seconds = min(timeit.repeat(factorize, number=CALLS, repeat=400)) / CALLS
json.dump({"seconds": seconds, "lower": np.tril(factor).ravel().tolist()}, sys.stdout)
