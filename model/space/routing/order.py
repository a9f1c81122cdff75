"""The order in which nodes are contracted: the one slow step, and so kept on disk."""

import contextlib
import hashlib
import uuid
from pathlib import Path

import numpy as np
from scipy.sparse import csr_matrix, diags
from scipy.sparse.linalg import spilu

from bimodal.agents.support.arrays import Ints
from bimodal.agents.support.compiling import cache_root

_WORTH_KEEPING = 2_000  # nodes; a smaller network is ordered in a moment


def contraction_order(links: csr_matrix) -> Ints:
    """The nodes of an undirected graph, with those that split it last.

    Any order gives the same times, but a good one makes far fewer arcs.
    """
    count, root = links.shape[0], cache_root()
    if root is None or count < _WORTH_KEEPING:
        return _work_out(links)
    digest = hashlib.sha256(links.indptr.astype("<i8").tobytes())
    digest.update(links.indices.astype("<i8").tobytes())
    file = root / "roads" / f"{digest.hexdigest()[:32]}.npz"
    if (order := _load(file, count)) is None:
        _save(file, order := _work_out(links))
    return order


def _work_out(links: csr_matrix) -> Ints:
    """By METIS's nested dissection, where it is installed."""
    try:
        import pymetis
    except ImportError:  # it has no wheel for Windows, or for Linux on ARM
        return _by_minimum_degree(links)
    order, _ = pymetis.nested_dissection(pymetis.CSRAdjacency(links.indptr, links.indices))
    return np.array(order, np.int64)


def _by_minimum_degree(links: csr_matrix) -> Ints:
    """Next is always a node with the fewest neighbours left.

    Contracting a node is like eliminating an unknown from equations, so SciPy's sparse solver has
    this order. It tells the order only with a factorisation, which is kept as rough as it can be.
    """
    weights = links.astype(float)
    # With so large a diagonal, the equations always have a solution.
    matrix = (weights + diags(np.diff(links.indptr) + 1.0)).tocsc()
    factors = spilu(
        matrix,
        drop_tol=1,
        fill_factor=1,
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    return factors.perm_c.argsort()


def _load(file: Path, count: int) -> Ints | None:
    """None if the file is missing or damaged. An npz file has its own checksum."""
    try:
        with file.open("rb") as stream:
            order = np.load(stream)["order"].astype(np.int64)
    except Exception:  # damage can raise nearly anything
        return None
    return order if np.array_equal(np.sort(order), np.arange(count)) else None


def _save(file: Path, order: Ints) -> None:
    """Whole or not at all, since other runs may be reading it. A full disk only costs time."""
    draft = file.with_suffix(f".{uuid.uuid4().hex}.npz")
    with contextlib.suppress(OSError):
        try:
            file.parent.mkdir(exist_ok=True)
            np.savez(draft, order=order.astype(np.int32))
            draft.replace(file)
        finally:
            draft.unlink(missing_ok=True)
