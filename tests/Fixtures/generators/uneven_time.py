"""Writes uneven.json: a continuous-discrete Kalman filter and smoother at random intervals.

A damped oscillator is pushed by a held action and an offset. Two sensors read it at their own rates. Each interval is
discretised from the differential equation by Van Loan's exponential, with SciPy.
"""
import json
from pathlib import Path

import numpy as np
from scipy.linalg import expm
from scipy.stats import multivariate_normal

DRIFT = np.array([[0.0, 1.0], [-0.3, -0.25]])
PUSH = np.array([[0.0, 0.05], [0.6, -0.1]])  # the action's column, then the offset's
DIFFUSION = np.diag([0.01, 0.2])
SENSING, NOISE = np.array([[1.0, 0.0], [0.3, 1.0]]), np.diag([0.09, 0.25])
START, SPREAD = np.array([1.0, 0.0]), np.diag([2.0, 1.0])


def discretise(interval):
    if interval > 4:
        matrix, push, noise = discretise(interval / 2)
        return matrix @ matrix, matrix @ push + push, matrix @ noise @ matrix.T + noise
    forced = expm(np.block([[DRIFT, PUSH], [np.zeros((2, 4))]]) * interval)
    loan = expm(np.block([[-DRIFT, DIFFUSION], [np.zeros((2, 2)), DRIFT.T]]) * interval)
    return forced[:2, :2], forced[:2, 2:], loan[2:, 2:].T @ loan[:2, 2:]


def main():
    random = np.random.default_rng(12)
    intervals = random.exponential(1, 60)
    intervals[[7, 20, 33, 41, 50]] = 0, 1, 1e-4, 1e6 + 0.5, 3
    actions = random.normal(size=(60, 1))
    state, mean, covariance = random.multivariate_normal(START, SPREAD), START, SPREAD
    readings, steps, total = [], [], 0.0
    for step, interval in enumerate(intervals):
        matrix = np.eye(2)
        if step > 0:
            matrix, push, noise = discretise(interval)
            forcing = push @ [actions[step, 0], 1]
            state = random.multivariate_normal(matrix @ state + forcing, noise)
            mean, covariance = matrix @ mean + forcing, matrix @ covariance @ matrix.T + noise
        predicted = mean, covariance
        reading = random.multivariate_normal(SENSING @ state, NOISE)
        seen = np.array([step % 4 == 0, step % 5 != 0 or step % 4 != 0])
        rows = SENSING[seen]
        spread = rows @ covariance @ rows.T + NOISE[np.ix_(seen, seen)]
        total += multivariate_normal.logpdf(reading[seen], rows @ mean, spread)
        gain = covariance @ rows.T @ np.linalg.inv(spread)
        mean, covariance = mean + gain @ (reading[seen] - rows @ mean), covariance - gain @ rows @ covariance
        readings.append([value if present else None for value, present in zip(reading, seen)])
        steps.append((matrix, predicted, (mean, covariance)))

    smoothed = [steps[-1][2]]
    for (_, _, (mean, covariance)), (matrix, (ahead, wide), _) in zip(steps[-2::-1], steps[:0:-1]):
        back = covariance @ matrix.T @ np.linalg.inv(wide)
        later, narrow = smoothed[0]
        smoothed.insert(0, (mean + back @ (later - ahead), covariance + back @ (narrow - wide) @ back.T))

    matrix, push, noise = discretise(1)
    known = {
        "initial_mean": START, "initial_covariance": SPREAD, "dynamics_matrix": matrix, "action_matrix": push[:, :1],
        "dynamics_offset": push[:, 1], "dynamics_covariance": (noise + noise.T) / 2, "measurement_matrix": SENSING,
        "measurement_covariance": NOISE, "intervals": intervals, "actions": actions, "observations": readings,
        "log_likelihood": total,
    }
    for kind, beliefs in ("filtered", [step[2] for step in steps]), ("smoothed", smoothed):
        known[f"{kind}_mean"] = [mean for mean, _ in beliefs]
        known[f"{kind}_sd"] = [np.sqrt(np.diag(covariance)) for _, covariance in beliefs]
    (Path(__file__).parents[1] / "uneven.json").write_text(json.dumps(known, default=np.ndarray.tolist) + "\n")


if __name__ == "__main__":
    main()
