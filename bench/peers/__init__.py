"""One driver for each peer. The peers themselves come from the Python path."""

import importlib
import importlib.metadata
import importlib.util
import re
import sys
import types
from pathlib import Path

COMPANIONS = {"pydpf": ["torch"], "particles": ["numba"], "ot": [], "torch": [], "spindrift": []}


def find(names: set[str]) -> tuple[dict[str, str], dict[str, str]]:
    """The versions of the peers that load and of what they run on, and the reason for each peer that does not."""
    versions, absent = {}, {}
    for name in sorted(names):
        # PyDPF imports polars, and names one of its types, but only its data loader uses it.
        if name == "pydpf" and importlib.util.find_spec("polars") is None:
            sys.modules["polars"] = types.ModuleType("polars")
            vars(sys.modules["polars"])["DataFrame"] = object
        try:
            modules = [importlib.import_module(each) for each in (name, *COMPANIONS[name], "numpy", "threadpoolctl")]
        except ImportError as error:
            absent[name] = f"{error}. Install it, or add its folder to PYTHONPATH."
            continue
        versions |= {module.__name__: version_of(module) for module in modules[:-1]}
        libraries = [each for each in modules[-1].threadpool_info() if each["user_api"] == "blas"]
        versions["blas"] = ", ".join(f"{each['internal_api']} {each['version']} {each.get('architecture')}" for each in libraries)
        versions["blas"] = versions["blas"] or "NO OPTIMISED BLAS FOUND, which is unfair to the peers. Install OpenBLAS."
    return versions, absent


def version_of(module: types.ModuleType) -> str:
    if hasattr(module, "__version__"):
        return str(module.__version__)
    project = Path(module.__file__ or "").parents[1] / "pyproject.toml"
    if project.exists() and (stated := re.search(r'^version = "(.+)"', project.read_text(), re.MULTILINE)):
        return stated[1]
    try:
        return importlib.metadata.version(module.__name__)
    except importlib.metadata.PackageNotFoundError:
        return "unknown"
