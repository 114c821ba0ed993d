"""Writes tests/Fixtures/standard_errors.json.

Needs numpy and statsmodels. The errors are of cov_type="approx": the inverse
of the log-likelihood's Hessian, which is the observed information.
"""

import json
from pathlib import Path

import numpy as np
from statsmodels.tsa.statespace.mlemodel import MLEModel

FIXTURES = Path(__file__).resolve().parent.parent


class NoisyAutoregression(MLEModel):
    """x' = a x + b + N(0, q), y = x + N(0, r), from a known start.

    The parameters are q and r, and then a and b unless they are 1 and 0.
    """

    def __init__(self, data: np.ndarray, mean: float, variance: float):
        super().__init__(data, k_states=1)
        self.ssm.initialize_known([mean], [[variance]])
        self["design", 0, 0] = self["selection", 0, 0] = 1
        self["transition", 0, 0] = 1

    def transform_params(self, unconstrained: np.ndarray) -> np.ndarray:
        return np.r_[np.exp(unconstrained[:2]), unconstrained[2:]]

    def untransform_params(self, constrained: np.ndarray) -> np.ndarray:
        return np.r_[np.log(constrained[:2]), constrained[2:]]

    def update(self, params: np.ndarray, **options: bool) -> None:
        params = super().update(params, **options)
        self["state_cov", 0, 0], self["obs_cov", 0, 0] = params[:2]
        if len(params) > 2:
            self["transition", 0, 0] = params[2]
            self["state_intercept", 0, 0] = params[3]


def fitted(model: MLEModel, start: list[float]) -> dict[str, list[float]]:
    result = model.fit(
        start, method="bfgs", gtol=1e-9, cov_type="approx", disp=False
    )
    return {"values": result.params.tolist(), "errors": result.bse.tolist()}


def main() -> None:
    nile = np.loadtxt(FIXTURES / "nile.csv", delimiter=",", skiprows=1)[:, 1]
    random = np.random.default_rng(1)
    states = [random.normal(10, 2)]
    for _ in range(299):
        states.append(0.8 * states[-1] + 2 + random.normal())
    readings = np.round(states + random.normal(0, 0.8, 300), 3)
    cases = {
        "nile": fitted(NoisyAutoregression(nile, 1000, 1e5), [1500, 15000]),
        "autoregression": {
            **fitted(NoisyAutoregression(readings, 10, 4), [1, 1, 0.8, 2]),
            "readings": readings.tolist(),
        },
    }
    (FIXTURES / "standard_errors.json").write_text(json.dumps(cases) + "\n")


if __name__ == "__main__":
    main()
