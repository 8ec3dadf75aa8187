import gc
import os

from hypothesis import HealthCheck, settings

# The tests run in parallel already, and idle BLAS threads spin.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Spare the garbage collector from walking through SymPy, JAX and QuTiP again and again."""
    gc.freeze()
    gc.set_threshold(20_000)
