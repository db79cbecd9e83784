"""CPU quotas and memory limits, on mock-ups of /proc and /sys and of Windows' call."""

import ctypes
import math
import os
import struct
from types import SimpleNamespace

import pytest

from magtense_cyl.engine import machine
from magtense_cyl.engine.arrays import check_memory
from magtense_cyl.engine.schedule import worker_count

MB = 10**6
V1_UNLIMITED = 2**63 - 4096
V2 = "30 23 0:26 / /cg rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"


def v1(top="/"):
    return "".join(
        f"33 32 0:30 {top} /cg/{name} rw - cgroup cgroup rw,{name}\n"
        for name in ("cpuset", "cpu,cpuacct", "memory")
    )


@pytest.fixture
def system(tmp_path, monkeypatch):
    """Makes a Linux machine with 64 cores and 900 MB free, and the given files under /cg."""
    monkeypatch.setattr(machine, "_ROOT", tmp_path)
    monkeypatch.setattr(machine, "sys", SimpleNamespace(platform="linux"))
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(64), raising=False)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)

    def make(groups, mounts, files):
        tree = {f"cg/{name}": text for name, text in files.items()}
        tree["proc/self/cgroup"] = groups
        tree["proc/self/mountinfo"] = "22 1 8:1 / / rw - ext4 /dev/root rw\n" + mounts
        tree["proc/meminfo"] = "MemTotal:  2000000 kB\nMemAvailable:   878906 kB"
        for name, text in tree.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return make


@pytest.mark.parametrize(
    ("top", "parent", "own", "cores"),
    [
        ("max", "max", "max", 64),
        ("200000", "max", "max", 2),
        ("max", "300000", "800000", 3),
        ("max", "800000", "150000", 2),
        ("max", "max", "1000", 1),
        ("max", "max", "9900000", 64),
    ],
)
def test_the_tightest_quota_of_nested_groups_sets_the_workers(system, top, parent, own, cores):
    quotas = {"": top, "a/": parent, "a/b:c/": own, "a/other/": "1000"}
    system("0::/a/b:c", V2, {f"{k}cpu.max": f"{v} 100000" for k, v in quotas.items()})
    assert worker_count() == cores


@pytest.mark.parametrize(("top", "folder"), [("/", "docker/x/"), ("/docker/x", "")])
def test_version_1_quota_seen_from_the_host_and_from_a_container(system, top, folder):
    here = f"cpu,cpuacct/{folder}"
    files = {
        here + "cpu.cfs_quota_us": 200000,
        here + "cpu.cfs_period_us": 50000,
        here + "job/cpu.cfs_quota_us": -1,
        here + "job/cpu.cfs_period_us": 100000,
    }
    system("4:cpu,cpuacct:/docker/x/job\n3:cpuset:/elsewhere\n0::/", v1(top) + V2, files)
    assert worker_count() == 4


def test_a_stated_count_overrides_the_quota(system, monkeypatch):
    system("0::/", V2, {"cpu.max": "100000 100000"})
    assert (worker_count(), worker_count(5)) == (1, 5)
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    assert worker_count() == 3


def test_a_mount_point_with_a_space(system):
    system("0::/", V2.replace("/cg", r"/cg/a\040b"), {"a b/cpu.max": "200000 100000"})
    assert worker_count() == 2


@pytest.mark.parametrize("groups", ["", "nonsense", "0::/gone", "0::/../../outside"])
def test_what_cannot_be_read_is_no_limit(system, groups):
    system(groups, V2, {"cpu.max": "1 0", "memory.max": "", "memory.stat": "?"})
    assert worker_count() == 64
    assert machine.available_memory() == 878906 * 1024


def test_without_affinity_or_cgroups_all_cores_count(system, monkeypatch):
    monkeypatch.delattr(os, "sched_getaffinity")
    for name in ("cpu_count", "process_cpu_count"):
        monkeypatch.setattr(os, name, lambda: 6, raising=False)
    assert worker_count() == 6


def test_a_parents_memory_limit_less_what_the_siblings_hold(system):
    files = {
        "slurm/memory.max": 500 * MB,
        "slurm/memory.current": 450 * MB,
        "slurm/memory.stat": f"anon {300 * MB}\nactive_file {50 * MB}\ninactive_file {100 * MB}",
        "slurm/job/memory.max": 400 * MB,
        "slurm/job/memory.current": 10 * MB,
        "slurm/job/step/memory.max": "max",
    }
    system("0::/slurm/job/step", V2, files)
    assert machine.available_memory() == 200 * MB
    check_memory((20 * MB,), "a tensor")
    with pytest.raises(MemoryError, match=r"needs 0\.4 GB, but 0\.2 GB are free"):
        check_memory((50 * MB,), "a tensor")


@pytest.mark.parametrize(("hidden", "room"), [(V1_UNLIMITED, 540), (300 * MB, 240)])
def test_version_1_memory_with_a_parent_that_the_container_cannot_see(system, hidden, room):
    files = {
        "memory/memory.limit_in_bytes": V1_UNLIMITED,
        "memory/job/memory.limit_in_bytes": 600 * MB,
        "memory/job/memory.usage_in_bytes": 100 * MB,
        "memory/job/memory.stat": f"hierarchical_memory_limit {hidden}\n"
        f"inactive_file 0\ntotal_inactive_file {40 * MB}",
    }
    system("5:memory:/pod/x/job", v1("/pod/x"), files)
    assert machine.available_memory() == room * MB


def test_a_group_over_its_limit_has_no_room(system):
    system("0::/", V2, {"memory.max": MB, "memory.current": 2 * MB})
    assert machine.available_memory() == 0


@pytest.mark.parametrize(
    ("succeeds", "to_commit", "room"), [(1, 9000, 5000), (1, 700, 700), (0, 1, math.inf)]
)
def test_windows_memory(monkeypatch, succeeds, to_commit, room):
    def fill(status):
        assert struct.unpack_from("<I", status) == (ctypes.sizeof(status),) == (64,)
        sizes = [16000, 5000, 20000, to_commit, 2**27, 2**26, 0]
        struct.pack_into("<2I7Q", status, 0, 64, 69, *(size * MB for size in sizes))
        return succeeds

    libraries = {"kernel32": SimpleNamespace(GlobalMemoryStatusEx=fill)}
    monkeypatch.setattr(ctypes, "WinDLL", libraries.get, raising=False)
    monkeypatch.setattr(machine, "sys", SimpleNamespace(platform="win32"))
    assert machine.available_memory() == room * MB


def test_this_machine_has_a_figure():
    assert 0 < machine.available_memory() < 2**50
