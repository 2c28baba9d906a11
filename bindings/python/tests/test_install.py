"""pip install, from a wheel and from a git URL, each into an environment with nothing in it."""

import os
import platform
import runpy
import shutil
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest

from support import ROOT

PROGRAM = """
import sys, augfact
assert augfact._library.lib._name.startswith(sys.prefix)
print(*augfact.solve([[1, 0, 0], [0, 5, 0], [0, 0, 3]], 2).subset)
line = augfact.Instance.from_sites([0, 1, 2, 9], 2, length=5)
print(*augfact.solve(line, constraints=augfact.Constraint([5, 1, 1, 1], ub=2), spacing=2).names)
for extra in "scip", "dask":
    try:
        __import__(f"augfact.{extra}")
    except ImportError as error:
        print(str(error).split()[-1])
"""
OUTPUT = ["1", "2", "1", "3", "augfact[scip]", "augfact[dask]"]


def run(*command, cwd, **variables):
    clean = {name: value for name, value in os.environ.items() if not name.startswith(("AUGFACT_", "PYTHONPATH"))}
    process = subprocess.run(command, cwd=cwd, env=clean | variables, capture_output=True, text=True)
    assert process.returncode == 0, process.stdout + process.stderr
    return process.stdout


def install_and_run(requirement, folder, **variables):
    venv.create(folder / "venv", symlinks=True)
    python = folder / "venv/bin/python"
    run(
        sys.executable, "-m", "pip", "--python", python, "install", "--no-compile", requirement, cwd=folder, **variables
    )
    return run(python, "-c", PROGRAM, cwd=folder).split()


def test_a_wheel_installs(tmp_path):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation", "-w", tmp_path, ".", cwd=ROOT)
    (wheel,) = tmp_path.glob("augfact-*-py3-none-*.whl")
    assert wheel.name.endswith(f"_{platform.machine()}.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert "augfact/py.typed" in archive.namelist()
        notices = archive.read("augfact/THIRD-PARTY-LICENSES.txt").decode()
    assert all(words in notices for words in ["==== faer v", "COPYING.EIGEN.MPL2", "Permission is hereby granted"])
    assert "==== cbindgen" not in notices
    assert install_and_run(wheel, tmp_path) == OUTPUT


def test_the_wheels_tag_names_the_processor_that_the_library_was_built_for():
    platform_tag = runpy.run_path(str(ROOT / "bindings/python/hatch_build.py"))["platform_tag"]
    little_endian_elf = b"\x7fELF\x02\x01".ljust(18, b"\0")
    assert platform_tag(little_endian_elf + bytes([183, 0])) == "linux_aarch64"
    assert platform_tag(little_endian_elf + bytes([62, 0])) == "linux_x86_64"


@pytest.fixture
def repository(tmp_path):
    """A repository of the files as they are now, committed or not."""
    folder = tmp_path / "repository"
    if not (ROOT / ".git").exists():
        pytest.skip("it needs a git checkout")
    for name in run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT).split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"]
    for command in ["init"], ["add", "."], ["commit", "--no-verify", "-m", "Everything"]:
        run(*git, *command, cwd=folder)
    return folder


@pytest.fixture
def quick_cargo(tmp_path):
    """Variables that spare cargo all but an unoptimised build of the crate itself, away from the real target."""
    release, target = Path(os.environ["AUGFACT_LIBRARY"]).parent, tmp_path / "target"
    shutil.copytree(release, target / "release", ignore=shutil.ignore_patterns("*augfact*", "incremental", "examples"))
    # pip clones below TMPDIR, and cargo looks for its configuration in every folder above the clone.
    (tmp_path / ".cargo").mkdir()
    (tmp_path / ".cargo/config.toml").write_text("[profile.release.package.augfact]\nopt-level = 0\ndebug = false\n")
    yield {"CARGO_TARGET_DIR": str(target), "TMPDIR": str(tmp_path)}
    shutil.rmtree(target)


def test_a_git_url_installs(tmp_path, repository, quick_cargo):
    assert install_and_run(f"git+{repository.as_uri()}", tmp_path, **quick_cargo) == OUTPUT
    assert list(Path(quick_cargo["CARGO_TARGET_DIR"]).glob("release/libaugfact.*"))
