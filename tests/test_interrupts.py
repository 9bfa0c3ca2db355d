"""Ctrl-C must arrive as a KeyboardInterrupt, wherever it lands."""

import sys

import pytest

from .helpers import run_python

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32", reason="needs interval timers"),
]

CODE = """
import signal
import numpy as np
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC
from sklearn_loopforest import GeneralizedLandscape

rng = np.random.default_rng(0)
X, y = list(rng.random((20, {shape}))), np.arange(20) % 2
model = make_pipeline(GeneralizedLandscape(filtration={filtration!r}), SVC())
cross_val_score(model, X, y)
signal.signal(signal.SIGALRM, signal.default_int_handler)
stopped = 0
for delay in rng.uniform(0.001, 0.05, 100):
    try:
        signal.setitimer(signal.ITIMER_REAL, delay)
        for _ in range(20):
            cross_val_score(model, X, y, error_score="raise")
    except KeyboardInterrupt:
        stopped += 1
print(stopped)
"""


@pytest.mark.parametrize(
    ("shape", "filtration"),
    [("1000, 2", None), ("300, 3", None), ("50, 50", "cubical")],
)
def test_at_a_random_moment_of_a_cross_validation(shape, filtration):
    assert run_python("-c", CODE.format(shape=shape, filtration=filtration)) == "100\n"


INSIDE = """
import _thread, signal, threading
import numpy as np
from sklearn_loopforest._core.jit import allow_interrupt, compiled

@compiled
def count(n, done):
    for step in range(n):
        allow_interrupt(step)
        done[step % 2] += 1

def interrupt():
    while not done.any():
        pass
    _thread.interrupt_main()

signal.signal(signal.SIGINT, signal.default_int_handler)
n, done = 10**10, np.zeros(2)
threading.Thread(target=interrupt).start()
try:
    count(n, done)
except KeyboardInterrupt:
    print(0 < done.sum() < n)
"""


def test_a_running_kernel_stops_before_its_end():
    assert run_python("-c", INSIDE) == "True\n"
