"""Runs a hidden Markov model in pomegranate, or a mixture in scikit-learn."""
import warnings

import numpy as np

from turns import receive, serve

warnings.simplefilter("ignore")
given = receive()


def hidden_markov():
    from pomegranate import HiddenMarkovModel, NormalDistribution

    readings = np.array(given["readings"])
    names = [f"{state:03}" for state in range(len(given["means"]))]

    def run():
        emissions = [NormalDistribution(mean, std) for mean, std in zip(given["means"], given["stds"])]
        chain = HiddenMarkovModel.from_matrix(given["transitions"], emissions, given["start"], state_names=names)
        return chain.predict_proba(readings)

    return run, lambda probabilities: probabilities[:, 0].tolist()


def mixture():
    from sklearn.mixture import BayesianGaussianMixture

    points = np.array(given["points"])

    def run():
        return BayesianGaussianMixture(
            n_components=given["components"],
            max_iter=given["iterations"],
            tol=0,
            weight_concentration_prior_type="dirichlet_distribution",
            weight_concentration_prior=1,
            random_state=0,
        ).fit(points)

    return run, lambda fit: sorted([*mean, weight] for mean, weight in zip(fit.means_.tolist(), fit.weights_.tolist()))


run, summarise = hidden_markov() if "readings" in given else mixture()
serve(summarise(run()), run)
