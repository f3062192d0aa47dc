"""How a mesh's triangles are joined."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ecgi_core.model.arrays import Indices


@dataclass(frozen=True)
class EdgeFaults:
    """Counts of what keeps a mesh from being one closed, consistently wound surface."""

    open: int
    branching: int
    miswound: int
    pieces: int


def half_edges(triangles: Indices) -> Indices:
    """(3 × triangles) × 2: each triangle's three edges in turn, in winding order."""
    return triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)


def unique_edges(triangles: Indices) -> tuple[Indices, Indices]:
    """The edges (× 2, lower vertex first), and which of them each half-edge is."""
    ordered = np.sort(half_edges(triangles), axis=1).astype(np.int64)
    base = int(triangles.max()) + 1
    keys, edge_of = np.unique(ordered[:, 0] * base + ordered[:, 1], return_inverse=True)
    return np.column_stack(np.divmod(keys, base)), edge_of


def label_components(links: Indices, count: int) -> Indices:
    """A label for each of `count` nodes, equal where `links` (× 2) connect them."""
    graph = sparse.csr_array((np.ones(len(links)), (links[:, 0], links[:, 1])), shape=(count, count))
    return connected_components(graph, directed=False)[1]


def graph_laplacian(links: Indices, count: int) -> sparse.csr_array:
    """Takes a value at each node to the sum of its differences from the nodes that it is linked to."""
    rows = np.repeat(np.arange(len(links)), 2)
    differences = sparse.csr_array(
        (np.tile([1.0, -1.0], len(links)), (rows, links.ravel())), shape=(len(links), count)
    )
    return sparse.csr_array(differences.T @ differences)


def count_edge_faults(triangles: Indices) -> EdgeFaults:
    edges, edge_of = unique_edges(triangles)
    directed = half_edges(triangles)
    uses = np.bincount(edge_of)
    ascending = np.bincount(edge_of, directed[:, 0] < directed[:, 1])
    labels = label_components(edges, int(triangles.max()) + 1)
    return EdgeFaults(
        open=int((uses == 1).sum()),
        branching=int((uses > 2).sum()),
        miswound=int(((uses == 2) & (ascending != 1)).sum()),
        pieces=len(np.unique(labels[triangles[:, 0]])),
    )
