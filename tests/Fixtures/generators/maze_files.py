"""Writes maze/nav01_*.npz: tiny files in the layout of the DeepMind Lab recordings.

In every episode the robot drives anticlockwise round a circle of radius 100, by 10 degrees a step.

    python3 tests/Fixtures/generators/maze_files.py
"""
from pathlib import Path

import numpy as np

for part, episodes in [("train", 3), ("test", 1)]:
    step = np.arange(100 * episodes)
    degrees = 10.0 * step
    x, y = 500 + 100 * np.sin(np.radians(degrees)), 250 - 100 * np.cos(np.radians(degrees))
    pose = np.stack([x, y, (degrees + 180) % 360 - 180], axis=1)
    rgbd = np.zeros((len(step), 32, 32, 4), np.float32)
    rgbd[..., 0], rgbd[:, 5, 7, 1], rgbd[..., 3] = (step % 36)[:, None, None], 200, 99
    np.savez_compressed(Path(__file__).parents[1] / "maze" / f"nav01_{part}.npz", pose=pose, vel=np.zeros_like(pose), rgbd=rgbd)
