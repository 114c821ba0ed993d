"""Learns to track a vehicle from a log with true positions, and then tracks a later drive without them."""
import numpy as np
import pandas as pd

import spindrift


def drive(seed: int) -> pd.DataFrame:
    """Stand-in data: ten minutes of odometry, and a GPS that is sometimes far off."""
    random = np.random.default_rng(seed)
    speed = np.sin(np.arange(600)[:, None] / [17, 29])
    place = np.cumsum(speed + random.normal(0, 0.1, (600, 2)), axis=0)
    gps = place + random.normal(0, 1, (600, 2)) * np.where(random.random((600, 1)) < 0.1, 5, 1)
    return pd.DataFrame(np.hstack([place, gps, speed]), columns=["x", "y", "gps_x", "gps_y", "odo_x", "odo_y"])


log, later = drive(seed=1), drive(seed=2)
sensors = later.drop(columns=["x", "y"])

model = spindrift.train(log, state=["x", "y"], obs=["gps_x", "gps_y"], action=["odo_x", "odo_y"])
track = model.filter(sensors)    # a DataFrame: x_mean, x_sd, x_q05, x_q95, ...
track.plot_bands(truth=later).savefig("track.png")

error, raw = (track.x_mean - later.x).abs().mean(), (later.gps_x - later.x).abs().mean()
print(f"On the later drive, x is missed by {error:.2f} m on average. The GPS alone misses by {raw:.2f} m.")
raise SystemExit(0 if error < raw / 2 else 1)
