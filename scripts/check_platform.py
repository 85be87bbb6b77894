"""Stops the set-up, with the cause, where the pinned dependencies have no wheels.

It runs before anything is installed. The platforms are those of the wheels of cyipopt-wheels, which has the
fewest; on macOS it is Numba and SciPy that need version 12.
"""

import platform
import sys

SERVED = "Linux on x86-64 or ARM64 with glibc 2.27 or later, macOS 12 or later on Apple silicon, and Windows on x86-64"


def _older(version: str, least: tuple[int, ...]) -> bool:
    return tuple(int(part) for part in version.split(".")[:2] if part.isdigit()) < least


def unserved() -> str | None:
    """What this platform is, if it has no wheels. The interpreter's processor counts, and not the machine's."""
    system, machine = platform.system(), platform.machine().lower()
    if sys.maxsize < 2**32:
        return "a 32-bit Python"
    if system == "Darwin":
        release = platform.mac_ver()[0]
        if machine != "arm64":
            return "an Intel Mac, or a Python built for one"
        return f"macOS {release}" if _older(release, (12,)) else None
    if system == "Linux" and machine in ("x86_64", "aarch64"):
        library, release = platform.libc_ver()
        if library != "glibc":
            return "a Linux without glibc, such as Alpine"
        return f"Linux with glibc {release}" if _older(release, (2, 27)) else None
    if system == "Windows" and "AMD64" in sys.version:  # such a Python also runs on an ARM64 machine
        return None
    return f"{system} on {machine}"


if __name__ == "__main__":
    if found := unserved():
        sys.exit(
            f"alloc-opt cannot be set up on {found}: the IPOPT solver, or another library that it needs, has no "
            f"ready-made package for that. There are packages for {SERVED}."
        )
