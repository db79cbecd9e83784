"""The processors and memory that this process has been given."""

import functools
import math
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_ROOT = Path("/")


def usable_cores() -> int:
    """Those that the process may run on, within any CPU quota, which is rounded up."""
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = getattr(os, "process_cpu_count", os.cpu_count)() or 1
    return math.ceil(min(cores, _cpu_quota(_ROOT)))


def available_memory() -> float:
    """In bytes: what the system can still give, within the limits of the process's cgroups."""
    if sys.platform == "win32":
        return _windows_memory()
    free = _labelled(_ROOT / "proc/meminfo").get("MemAvailable:", math.inf) * 1024
    if hasattr(os, "sysconf") and (pages := os.sysconf("SC_PHYS_PAGES")) > 0:
        free = min(free, pages * os.sysconf("SC_PAGE_SIZE"))
    return min([free, *map(_room_in, _cgroups(_ROOT, "memory"))])


def _windows_memory() -> float:
    import ctypes

    # MEMORYSTATUSEX: its length and the load in 32 bits each, then seven sizes in 64.
    status = (ctypes.c_uint64 * 8)(64)
    if not vars(ctypes)["WinDLL"]("kernel32").GlobalMemoryStatusEx(status):
        return math.inf
    physical, to_commit = status[2], status[4]
    return min(physical, to_commit)


def _room_in(group: Path) -> float:
    """A cgroup's limit, less what it holds and cannot drop. Cached files can be dropped."""
    stat = _labelled(group / "memory.stat")
    if limit := _numbers(group / "memory.max"):
        used, prefix = _numbers(group / "memory.current"), ""
    else:
        # Version 1 also tells the limit of parents that a container cannot see.
        limit = _numbers(group / "memory.limit_in_bytes")
        used, prefix = _numbers(group / "memory.usage_in_bytes"), "total_"
    cached = stat.get(prefix + "active_file", 0) + stat.get(prefix + "inactive_file", 0)
    tightest = min([*limit, stat.get("hierarchical_memory_limit", math.inf)])
    return max(tightest - max(sum(used) - cached, 0), 0)


@functools.cache
def _cpu_quota(root: Path) -> float:
    """In cores. Read once, since small calls ask for it too."""
    quotas = [math.inf]
    for group in _cgroups(root, "cpu"):
        times = _numbers(group / "cpu.max") or (
            _numbers(group / "cpu.cfs_quota_us") + _numbers(group / "cpu.cfs_period_us")
        )
        if len(times) == 2 and min(times) > 0:
            quotas.append(times[0] / times[1])
    return min(quotas)


def _cgroups(root: Path, controller: str) -> Iterator[Path]:
    """The folders of the process's cgroup and of its visible parents, in versions 1 and 2."""
    own = {}
    for controllers, path in re.findall(r"(?m)^\d+:(.*?):(.*)$", _text(root / "proc/self/cgroup")):
        if not controllers or controller in controllers.split(","):
            own["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    mounts = re.findall(
        r"(?m)^\S+ \S+ \S+ (\S+) /(\S*) .* - (cgroup2?) \S* (\S+)$",
        _text(root / "proc/self/mountinfo"),
    )
    for shown, mount_point, version, options in mounts:
        if version in own and (version == "cgroup2" or controller in options.split(",")):
            folder, top = root / _unescaped(mount_point), _unescaped(shown)
            yield folder
            if own[version].is_relative_to(top) and ".." not in own[version].parts:
                for name in own[version].relative_to(top).parts:
                    folder /= name
                    yield folder


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda match: chr(int(match[1], 8)), path)


def _text(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:
        return ""


def _numbers(path: Path) -> list[int]:
    """Empty if the file is missing, or says `max` or -1 for no limit."""
    words = _text(path).split()
    return [int(word) for word in words] if all(map(str.isdecimal, words)) else []


def _labelled(path: Path) -> dict[str, int]:
    return {label: int(n) for label, n in re.findall(r"(?m)^(\S+) +(\d+)", _text(path))}
