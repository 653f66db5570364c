"""The start and the end of an interpreter. Each test runs a program of its own."""

import subprocess
import sys

import pybind11
import pytest


def run(program):
    return subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=300)


def test_a_codec_is_made_after_the_main_thread_has_ended():
    result = run("""
import atexit, threading, mcsfb

def work():
    print(mcsfb.Codec(mcsfb.grid_graph(3, 4)).vertices)

atexit.register(work)
threading.Thread(target=lambda: (threading.main_thread().join(), work())).start()
""")
    assert (result.returncode, result.stdout, result.stderr) == (0, "12\n12\n", "")


def test_daemon_threads_inside_calls_let_the_interpreter_exit():
    """They come back for the GIL at the end of a call, for a report of progress, and inside a callable."""
    result = run("""
import os, threading, time, numpy as np, mcsfb

L, f = mcsfb.laplacian(mcsfb.grid_graph(1, 20_000)), np.full(20_000, np.nan)
f[[0, -1]] = 0, 1
started = threading.Barrier(5)

def forever(call):
    started.wait()
    while True:
        call()

def dawdle(*_):
    forever(lambda: time.sleep(0.001))

class SlowExit:
    def __del__(self, sleep=time.sleep, write=os.write):
        sleep(1)
        write(1, b"ended")

for call in (lambda: forever(lambda: mcsfb.grid_graph(100, 100)),
             lambda: forever(lambda: mcsfb.inpaint(L, f, smoothness=4, tension=0, tolerance=1e-14)),
             lambda: mcsfb.Codec(L, progress=dawdle), lambda: mcsfb.apply_function(L, dawdle, np.ones(20_000))):
    threading.Thread(target=call, daemon=True).start()
started.wait()
time.sleep(0.1)
os.slow_exit = SlowExit()
""")
    assert (result.returncode, result.stdout, result.stderr) == (0, "ended", "")


@pytest.mark.skipif(pybind11.version_info >= (2, 12), reason="this pybind11 suits NumPy 2")
def test_an_old_pybind11_is_refused_with_numpy_2():
    result = run("import numpy; numpy.__version__ = '2.1.0'; import mcsfb")
    assert "ImportError: mcsfb was built with pybind11" in result.stderr and "NumPy 2.1.0" in result.stderr
