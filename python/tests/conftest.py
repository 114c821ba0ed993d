"""The tests run against the installed wheel, and hold it to the tool of this checkout. Run `dotnet build` first."""
import io
import subprocess
from pathlib import Path

import matplotlib
import pandas as pd
import pytest

import spindrift

matplotlib.use("agg")

CHECKOUT = Path(__file__).resolve().parents[2]
FIXTURES = CHECKOUT / "tests" / "Fixtures"
NILE, NILE_MODEL = FIXTURES / "nile.csv", FIXTURES / "nile.toml"
DRIVE, DRIVE_MODEL = FIXTURES / "formats" / "drive.csv", FIXTURES / "formats" / "model-v1.safetensors"


def tool(*words):
    program = CHECKOUT / "src" / "Spindrift.Cli" / "bin" / "Debug" / "net10.0" / "Spindrift.Cli"
    return subprocess.run([program, *map(str, words)], capture_output=True, text=True, check=True)


def read(source):
    return pd.read_csv(source, float_precision="round_trip")


def assert_is_the_tools(frame, *words):
    """The tool writes 12 digits."""
    expected = read(io.StringIO(tool(*words).stdout))
    pd.testing.assert_frame_equal(pd.DataFrame(frame).reset_index(drop=True), expected, check_dtype=False, rtol=1e-11, atol=0)


@pytest.fixture
def nile():
    return read(NILE)


@pytest.fixture
def level():
    return spindrift.load(NILE_MODEL)


@pytest.fixture
def drive():
    return read(DRIVE)


@pytest.fixture
def robot():
    return spindrift.load(DRIVE_MODEL)
