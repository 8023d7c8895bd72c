"""How much memory this process can have, as far as the platform tells."""

from __future__ import annotations

import contextlib
import functools
import os
import pathlib
import sys
from collections.abc import Iterator


def memory_ceiling(processes: int = 1) -> int:
    """The bytes for each of so many processes. What others hold just now is not counted."""
    ceiling = _machine_ceiling(pathlib.Path("/")) // processes
    if sys.platform != "win32":
        import resource

        if (space := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            ceiling = min(ceiling, space)
    return ceiling


@functools.cache
def _machine_ceiling(root: pathlib.Path) -> int:
    sizes = [sys.maxsize]
    with contextlib.suppress(AttributeError, ValueError, OSError):
        sizes.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with contextlib.suppress(ValueError, OSError):
        for file in _cgroup_files(root):
            # A group without a limit lacks the file, or says "max".
            with contextlib.suppress(ValueError, OSError):
                sizes.append(int(file.read_text()))
    return min(size for size in sizes if size > 0)


def _cgroup_files(root: pathlib.Path) -> Iterator[pathlib.Path]:
    """Where a container or a batch system sets its limit, for this group or for one above it."""
    for line in (root / "proc/self/cgroup").read_text().splitlines():
        _, controllers, path = line.split(":", 2)
        if controllers in ("", "memory"):
            name = "memory.limit_in_bytes" if controllers else "memory.max"
            group = pathlib.PurePath(path.lstrip("/"))
            for folder in (group, *group.parents):
                yield root / "sys/fs/cgroup" / controllers / folder / name
