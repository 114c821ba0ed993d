"""Compiles the C library into the wheel. That needs the whole checkout, the .NET SDK and clang."""
import shutil
import subprocess
import sysconfig
from pathlib import Path
from xml.etree import ElementTree

from setuptools import Distribution, setup
from setuptools.command.build_ext import build_ext

CHECKOUT = Path(__file__).resolve().parents[1]


class BuildLibrary(build_ext):
    def run(self) -> None:
        package = Path("spindrift") if self.inplace else Path(self.build_lib, "spindrift")
        subprocess.run([CHECKOUT / "src" / "Spindrift.Native" / "build", package / "lib"], check=True)
        shutil.copy(CHECKOUT / "LICENSE", package / "lib")


class WithLibrary(Distribution):
    def has_ext_modules(self) -> bool:
        return True

    def get_command_class(self, command: str) -> type:
        found: type = super().get_command_class(command)
        # The library is loaded by ctypes, so one wheel serves every Python on a platform.
        tag = ("py3", "none", sysconfig.get_platform().replace("-", "_").replace(".", "_"))
        return type(command, (found,), {"get_tag": lambda _: tag}) if command == "bdist_wheel" else found


setup(
    version=ElementTree.parse(CHECKOUT / "Directory.Build.props").findtext(".//Version"),
    distclass=WithLibrary,
    cmdclass={"build_ext": BuildLibrary},
)
