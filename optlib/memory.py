"""Refusing a dense method before it exhausts the machine."""

import contextlib
import os
import sys
from pathlib import Path

ASSUMED = 8 * 2**30  # bytes, where the system won't say


def memory_limit() -> int:
    """The bytes that this process could use: physical memory, or a tighter limit on it."""
    if sys.platform == "win32":
        return ASSUMED
    import resource

    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    for name in ("memory.max", "memory/memory.limit_in_bytes"):  # containers, such as Binder's
        with contextlib.suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", name).read_text()))
    return min((limit for limit in limits if limit > 0), default=ASSUMED)


def fits(needed: int) -> bool:
    """Whether there is room for ``needed`` bytes."""
    return needed <= 2**27 or needed <= memory_limit()


def require_memory(needed: int, method: str | None, n: int, advice: str = "") -> None:
    """Raise ValueError if ``needed`` bytes won't fit. ``method`` is None if it has no name."""
    if not fits(needed):
        who = "This method" if method is None else f"method={method!r}"
        raise ValueError(
            f"{who} keeps {n:,} × {n:,} matrices, which need {needed / 2**30:,.1f} GiB of memory; "
            f"there is {memory_limit() / 2**30:,.1f} GiB. Use method='lbfgs', which needs O(n)."
            f"{advice}"
        )
