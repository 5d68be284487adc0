"""Holds NumPy's and SciPy's linear algebra to one thread."""

from contextlib import AbstractContextManager

import scipy.linalg  # noqa: F401 (only a library that is loaded can be limited)
from threadpoolctl import threadpool_limits


def one_blas_thread() -> AbstractContextManager[object]:
    """Their rounding depends on their threads, so a long descent would end elsewhere with more.

    On a busy machine, their threads also wait on one another longer than a small product takes.
    """
    limited: AbstractContextManager[object] = threadpool_limits(1, user_api="blas")
    return limited
