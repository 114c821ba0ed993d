"""Writes formats/swing.csv, and formats/swing-default.checkpoint: what a default `train` on it leaves at Ctrl-C.

    python3 interrupted_training.py PATH/TO/spindrift

The table is a pushed pendulum, whose sine the linear start cannot fit. The checkpoint was written by the tool of commit c805d4d,
part of the way through fitting a network. Users hold such files, so never make it again.
"""
import json
import math
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

FORMATS = Path(__file__).resolve().parents[1] / "formats"
OPTIONS = "--state angle,rate --obs across,gyro --action push --iterations 20 --hidden 4 --particles 8".split()


def write_table(path):
    noise, angle, rate, lines = random.Random(7), 2.0, 0.0, ["angle,rate,push,across,gyro"]
    for step in range(400):
        push = 0.5 * math.sin(0.9 * step / 4) + noise.gauss(0, 0.3)
        rate += 0.25 * (push - 1.5 * math.sin(angle) - 0.3 * rate) + noise.gauss(0, 0.04)
        angle += 0.25 * rate + noise.gauss(0, 0.02)
        row = (angle, rate, push, math.sin(angle) + noise.gauss(0, 0.1), rate + noise.gauss(0, 0.2))
        lines.append(",".join(f"{value:.3f}" for value in row))
    path.write_text("\n".join(lines) + "\n")


def stages(checkpoint):
    data = checkpoint.read_bytes() if checkpoint.exists() else b""
    header = data[8:8 + int.from_bytes(data[:8], "little")]
    return json.loads(json.loads(header)["__metadata__"]["run"])["stages"] if header else []


def main():
    table = FORMATS / "swing.csv"
    write_table(table)
    with tempfile.TemporaryDirectory() as folder:
        checkpoint = Path(folder) / "model.checkpoint"
        command = [sys.argv[1], "train", table, *OPTIONS, "--checkpoint-every", "0", "--out", Path(folder) / "model"]
        with subprocess.Popen(command) as training:
            while training.poll() is None and len(stages(checkpoint)) < 4:  # the fourth has a network for the mean
                time.sleep(0.005)
            time.sleep(0.1)
            training.send_signal(signal.SIGINT)
        shutil.copy(checkpoint, FORMATS / "swing-default.checkpoint")
        print("Interrupted in", stages(checkpoint))


if __name__ == "__main__":
    main()
