"""Builds the Python SDK's wheel, and installs it in an empty virtual environment, without a registry."""

import subprocess
import sys
import sysconfig
import venv
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

from support.caller import PATIENCE_SECONDS
from support.market import REPOSITORY

SDK = REPOSITORY / "sdk/python"


def build_wheel(folder: Path) -> Path:
    command = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", str(folder)]
    subprocess.run(command, cwd=SDK, check=True, timeout=PATIENCE_SECONDS)
    (wheel,) = folder.glob("*.whl")
    return wheel


def install(wheel: Path, folder: Path, extra: str = "", also: Iterable[str] = ()) -> Path:
    """Gives the environment's Python. What the wheel declares, and `also`, come from the tests' pinned copies."""
    venv.create(folder, symlinks=True)
    python, packages = folder / "bin/python", Path(sysconfig.get_path("purelib", "venv", {"base": str(folder)}))
    (built,) = metadata.distributions(path=[str(wheel)])
    _link([*built.metadata.get_all("Requires-Dist", []), *also], extra, packages)
    pip = [sys.executable, "-m", "pip", "--isolated", "--disable-pip-version-check", "--python", str(python)]
    wanted = f"{wheel}[{extra}]" if extra else str(wheel)
    subprocess.run([*pip, "install", "--quiet", "--no-index", wanted], check=True, timeout=PATIENCE_SECONDS)
    return python


def _link(requirements: Iterable[str], extra: str, packages: Path) -> None:
    for requirement in map(Requirement, requirements):
        if requirement.marker and not requirement.marker.evaluate({"extra": extra}):
            continue
        pinned = metadata.distribution(requirement.name)
        names = {file.parts[0] for file in pinned.files or []} - {"..", "__pycache__"}
        if missing := [name for name in names if not (packages / name).exists()]:
            for name in missing:
                (packages / name).symlink_to(str(pinned.locate_file(name)))
            for its_extra in requirement.extras or [""]:
                _link(pinned.requires or [], its_extra, packages)
