"""The built package, away from the checkout, and the compiler's cache."""

import errno
import os
import pickle
import shutil
import signal
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from numba.core import event
from numba.core.dispatcher import Dispatcher

from sklearn_loopforest import GeneralizedLandscape, persistence_forest, preprocessing
from sklearn_loopforest._core.jit import compiled

from .helpers import ROOT, run_python, uniform

# This job compiles only a few short kernels.
JOB = """
import numpy as np, sklearn_loopforest as package
print(package._core.sorting.ranking(np.array([3.0, 1.0, 2.0])))
print(package.__file__)
"""


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run_python("-m", "build", "--no-isolation", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


@pytest.fixture
def site(wheel, tmp_path):
    """A folder with the contents of a freshly built wheel."""
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    return tmp_path / "site"


def environment_for(site, **variables):
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    return environment | {"PYTHONPATH": str(site), **variables}


def run_in(site, code, **variables):
    return run_python(
        "-c", code, cwd=site.parent, env=environment_for(site, **variables)
    )


def run_job(site, before="", **variables):
    order, path = run_in(site, before + JOB, **variables).splitlines()
    assert order == "[1 2 0]"
    assert path.startswith(str(site))


@pytest.mark.ci
def test_the_wheel_runs_where_nothing_can_be_written(site):
    assert (site / "sklearn_loopforest" / "py.typed").exists()
    assert not (site / "tests").exists()
    # Permissions do not stop root, but a file in a folder's place stops anyone.
    for module in list(site.rglob("__init__.py")):
        module.with_name("__pycache__").touch()
    nowhere = str(site / "sklearn_loopforest" / "py.typed" / "home")
    run_job(site, HOME=nowhere, XDG_CACHE_HOME=nowhere)
    assert not list(site.parent.rglob("*.nbc"))


@pytest.mark.ci
def test_several_new_processes_compile_at_once(site):
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(run_job, [site] * 3))
    cached = {path: path.stat().st_mtime_ns for path in site.rglob("*.nb?")}
    assert cached
    run_job(site)
    assert {path: path.stat().st_mtime_ns for path in site.rglob("*.nb?")} == cached


@pytest.mark.ci
def test_a_damaged_or_outdated_cache_is_compiled_again(site):
    run_job(site)
    for k, path in enumerate(sorted(site.rglob("*.nbc"))):
        path.write_bytes(path.read_bytes()[: 999 * (k % 2)])
    run_job(site)
    for path in site.rglob("*.nbc"):  # The length stays, but the machine code changes.
        data = path.read_bytes()
        path.write_bytes(data[:600] + bytes(400) + data[1000:])
    run_job(site)


# A kernel in one file, which takes in a constant of another.
CONSTANT = """
import numpy as np
from sklearn_loopforest._core.holes import _inherit
closings = np.zeros(1)
_inherit(np.int32([-1]), np.ones(1), np.int32([-1]), closings)
print(closings.sum(), len(_inherit.stats.cache_hits))
"""


@pytest.mark.ci
@pytest.mark.parametrize("zipped", [False, True])
def test_an_upgrade_outdates_the_cache_but_a_change_to_a_plot_does_not(site, zipped):
    def run():
        place = shutil.make_archive(site, "zip", site) if zipped else site
        variables = {
            "NUMBA_CACHE_DIR": str(site.parent / "cache"),
            "PYTHONDONTWRITEBYTECODE": "1",
        }
        return run_in(Path(place), CONSTANT, **variables).split()

    assert run() == ["0.0", "0"]
    (site / "sklearn_loopforest" / "plot" / "_search.py").write_text("")
    assert run() == ["0.0", "1"]
    types = site / "sklearn_loopforest" / "_core" / "types.py"
    types.write_text(types.read_text().replace("OUTSIDE = -1", "OUTSIDE = -7"))
    assert run() == ["1.0", "0"]


@pytest.mark.ci
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX flags")
def test_a_cache_that_cannot_be_written_is_still_read(site):
    assert run_in(site, CONSTANT).split() == ["0.0", "0"]
    (site / "sklearn_loopforest" / "_core" / "__pycache__").chmod(0o555)
    # Permissions do not stop root, so all attempts to write are made to fail.
    read_only = """
import sys
def refuse(event, arguments):
    if event == "open" and "__pycache__" in str(arguments[0]) and arguments[2] & 3:
        raise PermissionError(arguments[0])
sys.addaudithook(refuse)
"""
    assert run_in(site, read_only + CONSTANT).split() == ["0.0", "1"]


def test_a_full_disk_only_costs_the_cache(monkeypatch):
    def full(*arguments):
        tried.append(arguments)
        raise OSError(errno.ENOSPC, "No space left on device")

    def double(x):
        return 2 * x

    tried = []
    monkeypatch.setattr(Path, "write_bytes", full)
    assert compiled(double)(4) == 8
    assert tried


@pytest.mark.ci
@pytest.mark.parametrize(
    ("name", "caches"),
    [
        ("numba.core.caching.NullCache", False),
        ("numba.misc.appdirs.user_cache_dir", False),
        ("joblib.parallel.get_active_backend", True),
    ],
)
def test_it_runs_if_a_library_moves_a_private_name(name, caches, site):
    # The libraries' own modules must have the name before it goes.
    imports = "import joblib, numba.np.ufunc.wrappers, numba.core.ccallback"
    run_job(site, f"{imports}; del {name}")
    assert bool(list(site.rglob("*.nbc"))) == caches


def test_ctrl_c_waits_until_a_kernel_is_compiled():
    class Interrupting(event.Listener):
        def on_start(self, event):
            signal.raise_signal(signal.SIGINT)

        def on_end(self, event): ...

    namespace = {}
    exec("def triple(x): return 3 * x", namespace)  # It has no file, and so no cache.
    triple = compiled(namespace["triple"])
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with (
            event.install_listener("numba:compile", Interrupting()),
            pytest.raises(KeyboardInterrupt),
        ):
            triple(1)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert len(triple.signatures) == 1
    assert triple(2) == 6


@pytest.mark.ci
def test_kernels_run_as_plain_python_with_the_same_results():
    code = """
import numpy as np
from sklearn_loopforest import *
from sklearn_loopforest.filtrations import Alpha
rng, lattice = np.random.default_rng(0), np.indices((3, 3, 2)).reshape(3, -1).T
for sample, filtration in [
    (rng.random((30, 2)), None),
    (lattice, None),
    (rng.random((9, 9)), "cubical"),
    ((rng.random((5, 2)), [1, 1]), Alpha(periodic=True)),
]:
    for summary in GeneralizedLandscape, HoleStatistics:
        print(f"{summary(filtration=filtration).fit_transform([sample]).sum():.8g}")
"""
    plain = run_python("-c", code, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert plain == run_python("-c", code)


@pytest.mark.ci
@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_one_line_while_it_compiles(site):
    def said():
        ours, theirs = os.openpty()
        options = {"cwd": site.parent, "env": environment_for(site), "stderr": theirs}
        subprocess.run([sys.executable, "-c", JOB], check=True, **options)
        os.write(theirs, b"end")
        text = b""
        while not text.endswith(b"end"):  # a terminal may deliver its text in parts
            text += os.read(ours, 9999)
        return text.decode().splitlines()

    first, _ = said()
    assert "compiling" in first
    assert said() == ["end"]


@pytest.mark.ci
def test_a_notebook_gets_that_line_too(site):
    # A notebook's kernel puts such a stream in the place of stderr.
    notebook = """
import io, sys
sys.stderr = type("OutStream", (io.StringIO,), {"__module__": "ipykernel.iostream"})()
"""
    assert "compiling" in run_in(site, f"{notebook}{JOB}print(sys.stderr.getvalue())")


@pytest.mark.ci
def test_only_what_needs_an_extra_asks_for_it():
    code = """
import sys
for name in "gudhi matplotlib plotly meshio ase pymatgen polars pyarrow".split():
    sys.modules[name] = None
import numpy as np
from sklearn_loopforest import *
from sklearn_loopforest import filtrations, inspection, plot, preprocessing
cloud = np.random.default_rng(0).random((40, 4))
few = preprocessing.CloudPreprocessor(subsample=30, method="farthest")
assert HoleStatistics().fit_transform(few.transform([cloud[:, :3]])).any()
forest = persistence_forest(cloud / [1, 1, 1, 99], filtrations.Alpha(weighted=True))
for job in [
    lambda: persistence_forest(cloud),
    lambda: persistence_forest((cloud, None), filtrations.Precomputed()),
    lambda: plot.interactive_figure(forest),
    forest.bars[0].cycle().to_mesh,
]:
    try:
        job()
    except ImportError as error:
        print(str(error).split()[-1])
"""
    extras = run_python("-c", code).split()
    assert extras == ["[gudhi].", "[gudhi].", "[interactive].", "[mesh]."]


def test_no_dtype_or_layout_makes_anything_compile_again():
    def signatures():
        return {
            (value, signature)
            for name, module in list(sys.modules.items())
            if name.startswith("sklearn_loopforest")
            for value in vars(module).values()
            if isinstance(value, Dispatcher)
            for signature in value.signatures
        }

    def work(sample):
        preprocessing.CloudPreprocessor(normalize=True).transform([sample[:, :2]])
        for data, filtration in [(sample[:, :2], None), (sample, "cubical")]:
            names = ["auto", "shape", "excess_components"]
            model = GeneralizedLandscape(names, filtration=filtration)
            model.fit_transform([data])
            model.explain(
                pickle.loads(pickle.dumps(persistence_forest(data, filtration))), 0
            )

    data = uniform(500, 6) * 200
    work(data)
    work(data.astype(np.uint8))
    work(data.round())  # Ties have kernels of their own.
    known = signatures()
    data.flags.writeable = False
    for dtype in ("f8", "f4", ">f8", "i2", "u8"):
        work(data.astype(dtype, order="F")[::2])
    work(data)
    assert len(known) > 30
    assert signatures() == known
