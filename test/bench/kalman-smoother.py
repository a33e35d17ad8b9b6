"""Smooths a linear Gaussian chain with statsmodels."""
import numpy as np
from statsmodels.tsa.statespace import kalman_smoother

from turns import receive, serve

chain = receive()
A, B, Q, R, mean, covariance, readings = (
    np.array(chain[name], dtype=float) for name in ("A", "B", "Q", "R", "mean", "covariance", "readings")
)


def smooth():
    smoother = kalman_smoother.KalmanSmoother(k_endog=len(B), k_states=len(A))
    smoother.bind(readings)
    smoother["transition"], smoother["design"] = A, B
    smoother["state_cov"], smoother["obs_cov"], smoother["selection"] = Q, R, np.eye(len(A))
    # Its first state is the one that the first reading sees, one step after our prior.
    smoother.initialize_known(A @ mean, A @ covariance @ A.T + Q)
    # Only what we compute too: the states and their covariances, and no disturbances.
    smoother.smoother_output = kalman_smoother.SMOOTHER_STATE | kalman_smoother.SMOOTHER_STATE_COV
    return smoother.smooth()


result = smooth()
answer = {
    "means": result.smoothed_state[0].tolist(),
    "variances": result.smoothed_state_cov[0, 0].tolist(),
    "logEvidence": float(result.llf_obs.sum()),
}
serve(answer, smooth)
