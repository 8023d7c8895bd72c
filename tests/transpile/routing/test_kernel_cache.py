"""Kernels run whatever has become of Numba's cache, each time in a process of their own."""

import json
import os
import pathlib
import subprocess
import sys

import pytest

ROOT = pathlib.Path(__file__).parents[3]
KERNEL = """
from transpile.routing.kernels.jit import helper, kernel

@helper
def scaled(x):
    return {factor} * x

@kernel
def tiny(x):
    return scaled(x) + 1
"""
# Numba takes a second to start, so each run is a fork of one process that has started it.
SERVER = """
import io, json, logging, os, sys, traceback
import numba

numba.njit(lambda x: 3 * x + 1)(1)
for line in sys.stdin:
    if not os.fork():
        folder, preamble = json.loads(line)
        sys.path.insert(0, folder)
        os.environ["XDG_CACHE_HOME"] = os.environ["HOME"] = folder + "/home"
        logging.basicConfig(stream=(said := io.StringIO()))
        try:
            exec(preamble)
            from kernels import tiny
            answer = tiny(5)
        except Exception:
            answer = traceback.format_exc()
        print(json.dumps([answer, said.getvalue()]), flush=True)
        os._exit(0)
    if status := os.wait()[1]:
        print(json.dumps([f"Crashed with status {status}.", ""]), flush=True)
"""
# A limit on the size of files stops root too, as a full disk does.
FULL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({0}, {0}))"
DAMAGES = {
    "empty": lambda data: b"",
    "truncated": lambda data: data[: len(data) // 2],
    "garbage": lambda data: bytes(range(255, 0, -1)),
    "another pickle": lambda data: b"K\x07.",
    # The pickles stay valid.
    "changed bytes": lambda data: data.replace(b"tiny", b"tinx"),
}


@pytest.fixture(scope="module")
def server():
    env = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", SERVER], cwd=ROOT, env=env, **pipes) as process:
        yield process


@pytest.fixture
def run(server, tmp_path):
    """Checks the kernel's answer in a new process, and returns what was logged."""

    def run(preamble="", factor=3):
        (tmp_path / "kernels.py").write_text(KERNEL.format(factor=factor))
        preamble = f"sys.dont_write_bytecode = True\n{preamble}"
        print(json.dumps([str(tmp_path), preamble]), file=server.stdin, flush=True)
        answer, said = json.loads(server.stdout.readline())
        assert answer == 5 * factor + 1
        return said

    return run


@pytest.mark.parametrize("suffix", [pytest.param("nbi", marks=pytest.mark.slow), "nbc"])
@pytest.mark.slow
def test_a_damaged_cache_is_rebuilt(run, tmp_path, suffix):
    run()
    (path,) = tmp_path.glob(f"__pycache__/*.{suffix}")
    for name, damage in DAMAGES.items():
        path.write_bytes(damage(path.read_bytes()))
        said = run()
        assert "Compiling" in said, name
        assert "can't be kept" not in said, name
        assert run() == "", name


def test_a_full_disk_is_done_without(run):
    assert "NUMBA_CACHE_DIR" in run(FULL_DISK.format(0))


def test_a_write_that_fails_half_way_does_not_revive_old_code(run, tmp_path):
    run(factor=3)
    (index,) = tmp_path.glob("__pycache__/*.nbi")
    before = index.read_bytes()
    assert "can't be kept" in run(FULL_DISK.format(len(before) + 100), factor=40)
    assert index.read_bytes() != before
    assert "Compiling" in run(factor=40)


def test_folders_that_cannot_be_made_are_done_without(run, tmp_path):
    for name in ("__pycache__", "home", "chosen"):
        (tmp_path / name).touch()
    said = run(f"os.environ['NUMBA_CACHE_DIR'] = {str(tmp_path / 'chosen')!r}")
    assert "NUMBA_CACHE_DIR" in said
    assert "Later runs reuse it" not in said


@pytest.mark.parametrize(
    "change",
    [
        "del numba.core.cpu._options_mixin._nrt",
        "del numba.core.caching.IndexDataCacheFile",
    ],
)
def test_numba_may_drop_its_private_names(run, change):
    assert "Compiling" in run(change)
