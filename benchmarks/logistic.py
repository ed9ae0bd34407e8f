"""The logistic regression behind every fitted score."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from oghf.arrays import Array


def fit_logistic(features: Array, is_true: Array, ridge: float) -> Array:
    """`ridge` keeps a weight finite where its term alone parts the classes."""

    def cost(weights: Array) -> tuple[float, Array]:
        log_odds = features @ weights
        loss = (np.logaddexp(0, log_odds) - is_true * log_odds).sum() + ridge * (weights @ weights) / 2
        return float(loss), (expit(log_odds) - is_true) @ features + ridge * weights

    return minimize(cost, np.zeros(features.shape[1]), jac=True).x
