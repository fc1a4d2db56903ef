"""Which edges of a user's mesh a group stands for."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from slabrel.arrays import Array
from slabrel.mechanics.mesh.triangles import Mesh

STRAIGHT, CORNER = np.cos(np.radians(2)), np.cos(np.radians(45))  # of the turn from one edge to the next


def edge_numbers(mesh: Mesh, pairs: Array) -> Array:
    """Of the edges between pairs of nodes, or -1 where there is none."""
    codes, wanted = mesh.edges @ [len(mesh.nodes), 1], np.sort(pairs, axis=1) @ [len(mesh.nodes), 1]
    found = np.searchsorted(codes, wanted).clip(max=len(codes) - 1)
    return np.where(codes[found] == wanted, found, -1)


def between(mesh: Mesh, middles: Array, nodes: Array) -> Array:
    """Whether each edge has both ends among the nodes, and its midside node too if any such is among them."""
    chosen = np.isin(mesh.edges[:, 0], nodes) & np.isin(mesh.edges[:, 1], nodes)
    if (listed := np.isin(middles[:, 2], nodes)).any():
        chosen &= np.isin(np.arange(len(chosen)), edge_numbers(mesh, middles[listed, :2]))
    return chosen


def without_shortcuts(mesh: Mesh, chosen: Array) -> tuple[Array, Array]:
    """Leaves out the edges that cut the corner between two straight walls. Also gives the edges still in doubt.

    Three chosen edges round one triangle show that a set of nodes has caught an edge that is no wall.
    """
    closed = mesh.edge_of_side[chosen[mesh.edge_of_side].all(axis=1)]
    straight = (_continuation(mesh, chosen) > STRAIGHT).any(axis=1)
    shortcut = np.isin(np.arange(len(chosen)), closed) & ~straight & np.isin(mesh.edges, mesh.edges[straight]).all(1)
    kept = chosen & ~shortcut
    graph = coo_array((np.ones(kept.sum()), mesh.edges[kept].T), (len(mesh.nodes),) * 2)
    ends = connected_components(graph, directed=False)[1][mesh.edges]
    parted = np.flatnonzero(shortcut & (ends[:, 0] != ends[:, 1]))
    return kept, np.append(parted, closed[kept[closed].all(axis=1)])


def bridges(mesh: Mesh, chosen: Array) -> Array:
    """Edges that join the corners of two other sides. Their nodes would be in the set with or without them."""
    turns = _continuation(mesh, chosen)
    return np.flatnonzero(((turns > -2) & (turns < CORNER)).all(axis=1))


def _continuation(mesh: Mesh, chosen: Array) -> Array:
    """[edge, end]: the cosine of the least turn into another chosen edge, or -2 where none goes on."""
    ends = mesh.edges[chosen]
    away = (mesh.nodes[ends[:, ::-1]] - mesh.nodes[ends]) / mesh.edge_lengths[chosen, None, None]
    order = np.argsort(ends.ravel())
    node, away, best = ends.ravel()[order], away.reshape(-1, 2)[order], np.full(ends.size, -2.0)
    for gap in range(1, min(np.bincount(node).max(initial=0), 50)):
        cosine = np.where(node[gap:] == node[:-gap], -(away[gap:] * away[:-gap]).sum(axis=1), -2)
        best[gap:] = np.maximum(best[gap:], cosine)
        best[:-gap] = np.maximum(best[:-gap], cosine)
    found = np.full(mesh.edges.shape, -2.0)
    found[chosen] = best[np.argsort(order)].reshape(-1, 2)
    return found
