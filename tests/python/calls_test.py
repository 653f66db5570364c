"""Warnings, progress, Ctrl-C, threads and processes."""

import multiprocessing
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import mcsfb

SHORTFALLS = {
    "did not converge": lambda L, f: mcsfb.inpaint(L, np.ma.masked_greater(f, 0.5), max_iterations=1),
    "the NMSE is": lambda L, f: mcsfb.compress(L, f, count=5, nmse=1e-12),
    "order": lambda L, f: mcsfb.FastMcsfb(L, bands=8, order=3),
    "max_iterations": lambda L, f: (bank := mcsfb.LosslessMcsfb(L, bands=3)).synthesize(bank.analyze(f),
                                                                                        max_iterations=1),
}


@pytest.mark.parametrize("message", SHORTFALLS)
def test_a_shortfall_warns_at_the_line_of_the_caller(message, L, f):
    with pytest.warns(mcsfb.AccuracyWarning, match=message) as caught:
        SHORTFALLS[message](L, f)
    assert caught[0].filename == __file__


def test_a_laplacian_of_the_other_sign_warns(L):
    with pytest.warns(mcsfb.InputWarning, match="W - D"):
        mcsfb.ExactMcsfb(-L)


LONG_CALLS = {
    "iterated": lambda L, f, **more: mcsfb.IteratedMcsfb(L, **more),
    "exact": lambda L, f, **more: mcsfb.ExactMcsfb(L, **more),
    "lossless": lambda L, f, **more: mcsfb.LosslessMcsfb(L, bands=2, **more),
    "fast": lambda L, f, **more: mcsfb.FastMcsfb(L, bands=2, **more),
    "analyze": lambda L, f, **more: mcsfb.IteratedMcsfb(L).analyze(f, **more),
    "synthesize": lambda L, f, **more: (bank := mcsfb.FastMcsfb(L, bands=2)).synthesize(bank.analyze(f), **more),
    "codec": lambda L, f, **more: mcsfb.Codec(L, **more),
    "encode": lambda L, f, **more: mcsfb.Codec(L).encode(f, max_error=0.1, **more),
    "decode": lambda L, f, **more: (codec := mcsfb.Codec(L)).decode(codec.encode(f, max_error=0.1), **more),
    "apply_function": lambda L, f, **more: mcsfb.apply_function(L, np.cos, f, **more),
    "heat_diffusion": lambda L, f, **more: mcsfb.heat_diffusion(L, f, 1, **more),
    "denoise": lambda L, f, **more: mcsfb.denoise(L, f, noise=0.1, **more),
    "inpaint": lambda L, f, **more: mcsfb.inpaint(L, np.ma.masked_greater(f, 1), **more),
    "approximate_fourier": lambda L, f, **more: mcsfb.approximate_fourier(L, f, **more),
    "compress": lambda L, f, **more: mcsfb.compress(L, f, count=10, **more),
}


@pytest.mark.parametrize("name", LONG_CALLS)
def test_progress_reports_cancels_and_may_raise(name, L, f):
    reports = []
    LONG_CALLS[name](L, f, progress=lambda *report: reports.append(report))
    assert reports and all(isinstance(stage, str) and 0 <= fraction <= 1 for stage, fraction in reports)
    with pytest.raises(mcsfb.Cancelled):
        LONG_CALLS[name](L, f, progress=lambda stage, fraction: False)
    with pytest.raises(ZeroDivisionError):
        LONG_CALLS[name](L, f, progress=lambda stage, fraction: 1 / 0)


@pytest.fixture(scope="module")
def long_solve():
    """Tens of thousands of iterations on a path, of which only the ends are known."""
    L, f = mcsfb.laplacian(mcsfb.grid_graph(1, 100_000)), np.full(100_000, np.nan)
    f[[0, -1]] = 0, 1
    return lambda **more: mcsfb.inpaint(L, f, smoothness=4, tension=0, tolerance=1e-14, **more)


def test_another_thread_runs_during_a_call_and_ctrl_c_stops_it(long_solve):
    started, returned = threading.Event(), []

    def interrupt():
        started.wait()
        signal.raise_signal(signal.SIGINT)

    def watch(frame, event, function):
        if getattr(function, "__module__", "") == "mcsfb._core" and function.__name__ == "inpaint":
            started.set() if event == "c_call" else returned.append(event)

    thread = threading.Thread(target=interrupt, daemon=True)
    handler, interval = signal.signal(signal.SIGINT, signal.default_int_handler), sys.getswitchinterval()
    sys.setswitchinterval(1000)  # The thread now runs only if the call gives up the GIL.
    try:
        thread.start()
        sys.setprofile(watch)
        with pytest.raises(KeyboardInterrupt):
            long_solve()
    finally:
        sys.setprofile(None)
        sys.setswitchinterval(interval)
        signal.signal(signal.SIGINT, handler)
    assert returned == ["c_exception"]  # It came from inside the call, and not after its end.


def test_threads_share_a_bank(bank, random):
    signals = random.standard_normal((8, 150))
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(bank.analyze, signals))
    for f, result in zip(signals, results):
        assert_array_equal(result.values, bank.analyze(f).values)


def test_a_forked_process_works_after_its_parent_used_threads(random):
    bank, f = mcsfb.IteratedMcsfb(mcsfb.grid_graph(200, 200)), random.random(40_000)
    expected = bank.analyze(f).values
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert_array_equal(pool.apply_async(bank.analyze, [f]).get(timeout=300).values, expected)
