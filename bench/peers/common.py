"""Arrays from Spindrift, timing and thread counts."""

import base64
import os
import statistics
import sys
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from ours import Json

CORES = os.cpu_count() or 1
THREAD_COUNTS = sorted({count for count in (1, 2, 4, 8) if count < CORES} | {CORES})


def unpack(packed: Json) -> NDArray[np.float32]:
    return np.frombuffer(base64.b64decode(packed["floats"]), dtype=np.float32).reshape(packed["shape"]).copy()


def median_seconds(work: Callable[[], object], seconds: float) -> float:
    """Repeats the work for so long, and at least once. The caller warms it up."""
    times: list[float] = []
    total = 0.0
    while not times or total < seconds:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
        total += times[-1]
    return statistics.median(times)


def use_threads(count: int, blas: int | None = None) -> None:
    threadpool_limits(blas or count, user_api="blas")
    if torch := sys.modules.get("torch"):
        torch.set_num_threads(count)


def fastest_threads(work: Callable[[], object], seconds: float) -> tuple[float, int, int]:
    """The best time, with its threads for PyTorch and for BLAS. Two pools can fight, so BLAS is also tried on one."""
    def trial(count: int, blas: int) -> float:
        use_threads(count, blas)
        return median_seconds(work, seconds)

    return min((trial(count, blas), count, blas) for count in THREAD_COUNTS for blas in {1, count})
