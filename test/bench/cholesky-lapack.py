"""Factorises a matrix with LAPACK."""
import numpy as np
from scipy.linalg.lapack import dpotrf

from turns import receive, serve

matrix = np.asfortranarray(receive())
factor = matrix.copy(order="F")


def factorize():
    np.copyto(factor, matrix)
    # SciPy's loop that clears the other triangle is slow, and no part of LAPACK.
    dpotrf(factor, lower=True, overwrite_a=True, clean=False)


factorize()
serve(np.tril(factor).ravel().tolist(), factorize)
