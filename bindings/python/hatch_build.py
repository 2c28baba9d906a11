"""The build hook that compiles the shared library with cargo, and puts it in the wheel with its crates' licences."""

import json
import os
import re
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

NOTICES = "THIRD-PARTY-LICENSES.txt"
_LICENCE_FILE = re.compile(r"(un)?licen[cs]e|copying|copyright|notice", re.IGNORECASE)

# Each file format's numbers for the processors, and their names in a wheel's tag.
_ELF_MACHINES = {3: "i686", 21: "ppc64le", 22: "s390x", 40: "armv7l", 62: "x86_64", 183: "aarch64", 243: "riscv64"}
_MACH_O_MACHINES = {0x01000007: "x86_64", 0x0100000C: "arm64"}
_PE_PLATFORMS = {0x14C: "win32", 0x8664: "win_amd64", 0xAA64: "win_arm64"}
# What Rust builds for, unless MACOSX_DEPLOYMENT_TARGET is set.
_OLDEST_MACOS = {"x86_64": "10.12", "arm64": "11.0"}


@dataclass
class Build:
    library: Path
    manifests: dict[str, Path]
    """The Cargo.toml of each crate that was compiled, by "name vVERSION"."""


def cargo(root: str, *arguments: str) -> list[str]:
    if shutil.which("cargo") is None:
        raise RuntimeError("building augfact from source needs Rust, and cargo is not on the PATH")
    process = subprocess.run(["cargo", *arguments], cwd=root, check=True, stdout=subprocess.PIPE, encoding="utf-8")
    return process.stdout.splitlines()


def build_library(root: str) -> Build:
    lines = cargo(root, "build", "--release", "--locked", "--lib", "--message-format=json-render-diagnostics")
    artifacts = [message for message in map(json.loads, lines) if message["reason"] == "compiler-artifact"]
    manifests = {}
    for artifact in artifacts:
        if package := re.search(r"#([\w-]+)@(.+)$", artifact["package_id"]):
            manifests[f"{package[1]} v{package[2]}"] = Path(artifact["manifest_path"])
    for artifact in artifacts:
        if artifact["target"]["name"] == "augfact":
            for path in map(Path, artifact["filenames"]):
                if path.suffix in {".so", ".dylib", ".dll"}:
                    return Build(path, manifests)
    raise RuntimeError("cargo built no shared library for this target")


def platform_tag(library: bytes) -> str:
    """From the library's own header: cargo may build for another processor than the one that runs this Python."""

    def number(start: int, size: int, big_endian: bool = False) -> int:
        return int.from_bytes(library[start : start + size], "big" if big_endian else "little")

    try:
        if library.startswith(b"\x7fELF"):
            return "linux_" + _ELF_MACHINES[number(18, 2, big_endian=library[5] == 2)]
        if library.startswith(b"MZ"):
            return _PE_PLATFORMS[number(number(60, 4) + 4, 2)]
        machine = _MACH_O_MACHINES[number(4, 4)]
    except KeyError:
        raise RuntimeError("no wheel tag is known for the processor that cargo built for") from None
    release = os.environ.get("MACOSX_DEPLOYMENT_TARGET") or _OLDEST_MACOS[machine]
    major, minor, *_ = f"{release}.0".split(".")
    return f"macosx_{major}_{minor if major == '10' else 0}_{machine}"


def notices(root: str, build: Build) -> str:
    """The licence of each crate that is linked in. Those that only run during the build are left out."""
    lines = cargo(root, "tree", "--locked", "--edges=normal,no-proc-macro", "--prefix=none", "--format={p}|{l}|{r}")
    sections = ["The library holds Rust's standard library (MIT OR Apache-2.0, by the Rust project), and these crates."]
    for line in sorted({line.removesuffix(" (*)") for line in lines}):
        package, licence, repository = line.split("|")
        if package not in build.manifests:
            continue
        sections.append(f"==== {package}: {licence} ====\n{repository}")
        for path in sorted(build.manifests[package].parent.iterdir()):
            if path.is_file() and _LICENCE_FILE.match(path.name):
                sections.append(f"---- {path.name} ----\n{path.read_text(encoding='utf-8', errors='replace')}")
    return "\n\n".join(sections) + "\n"


class CargoHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        build = build_library(self.root)
        self._scratch = tempfile.TemporaryDirectory()
        if version == "editable":
            shutil.copy(build.library, Path(__file__).with_name("augfact"))
        else:
            licences = Path(self._scratch.name, NOTICES)
            licences.write_text(notices(self.root, build), encoding="utf-8")
            build_data["force_include"][str(build.library)] = f"augfact/{build.library.name}"
            build_data["force_include"][str(licences)] = f"augfact/{NOTICES}"
        # The library does not link to Python, so one wheel serves every version of it.
        build_data["tag"] = "py3-none-" + platform_tag(build.library.read_bytes())
        build_data["pure_python"] = False

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
