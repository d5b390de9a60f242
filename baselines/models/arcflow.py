"""The arc-flow model (Valerio de Carvalho 1999, 2002).

Each bar is a path from node 0 to its length, with an arc for each piece and for the waste. An
integer flow counts the bars on each arc. It is conserved at each node, and the arcs of each kind
carry its demand. The flow of least cost is then split into paths, which are the patterns.
"""

from collections import Counter
from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np

from bppkit.baselines.models.flow_graph import arc_tails
from bppkit.baselines.models.linear import LinearModel
from bppkit.baselines.models.spec import Spec
from bppkit.model.plan import Plan, plan_of_patterns
from bppkit.model.problem import Problem

WASTE = -1  # the label of an arc that cuts no piece
END = -1  # the node in which all paths end
# Tail, head, and the kind that it cuts or WASTE. An arc into END names a stock instead.
Arc = tuple[int, int, int]


def build(spec: Spec) -> LinearModel:
    """Build the arc-flow model for the least cost."""
    problem = spec.problem
    model = LinearModel("arcflow")
    sizes, rooms = problem.measure.tolist(), problem.room.tolist()
    tails = arc_tails(problem, 1 << 60) or {}
    arcs = [
        (tail, tail + sizes[kind], kind)
        for kind, starts in tails.items()
        for tail in starts.tolist()
    ]
    # Waste lies at the end of a bar: it leads to the next stock length, and from there onward.
    lengths = sorted(set(rooms))
    ends = sorted({head for _, head, _ in arcs} - set(lengths))
    arcs += [(node, lengths[np.searchsorted(lengths, node)], WASTE) for node in ends]
    arcs += [(shorter, longer, WASTE) for shorter, longer in pairwise(lengths)]
    arcs += [(room, END, stock) for stock, room in enumerate(rooms)]
    start = _flows_of(spec.start, problem, lengths)
    graph: Any = nx.MultiDiGraph()
    graph.add_node(0)
    flows = {}
    cutting: list[dict[int, Any]] = [{} for _ in sizes]  # each kind's flows, by their tails
    for arc in arcs:
        tail, head, label = arc
        most = min(problem.pieces, int(problem.supply[label])) if head == END else problem.pieces
        flow = flows[arc] = model.variable(_name_of(arc), start[arc], most)
        graph.add_edge(tail, head, label, flow=flow)
        if head != END and label != WASTE:
            cutting[label][tail] = flow
    bars = [flows[room, END, stock] for stock, room in enumerate(rooms)]
    model.aim_at(model.total(bars, problem.cost.tolist()), spec.unit)
    for node in sorted(set(graph) - {0, END}):
        arriving, leaving = (
            model.total(flow for *_, flow in edges(node, "flow"))
            for edges in (graph.in_edges, graph.out_edges)
        )
        model.require(arriving == leaving, f"node_{node}")
    for kind, (own, demand) in enumerate(zip(cutting, problem.demand.tolist())):
        model.require(model.total(own.values()) == demand, f"demand_{kind}")
    if spec.bins < problem.pieces:
        model.require(model.total(bars) <= spec.bins, "bins")
    model.variables |= {"flow": cutting, "used": bars}
    model.decode = lambda values: _decompose({a: model.whole(f, values) for a, f in flows.items()})
    return model


def _name_of(arc: Arc) -> str:
    """Return the name of an arc's variable."""
    tail, head, label = arc
    if head == END:
        return f"used_{label}"
    return f"waste_{tail}" if label == WASTE else f"flow_{label}_{tail}"


def _flows_of(plan: Plan, problem: Problem, lengths: list[int]) -> Counter[Arc]:
    """Return the flow that a plan puts on each arc. `lengths` has the stock's lengths, rising."""
    flows: Counter[Arc] = Counter()
    for layout, (stock, repeat) in enumerate(zip(plan.stock.tolist(), plan.repeat.tolist())):
        room = int(problem.room[stock])
        entries = plan.entries(layout)
        at = 0
        kinds = np.repeat(plan.item[entries], plan.count[entries]).tolist()
        for kind in sorted(kinds, key=lambda kind: (-problem.measure[kind], kind)):
            size = int(problem.measure[kind])
            flows[at, at + size, kind] += repeat
            at += size
        for length in lengths:
            if at < length <= room:
                flows[at, length, WASTE] += repeat
                at = length
        flows[room, END, stock] += repeat
    return flows


def _decompose(flows: dict[Arc, int]) -> Plan:
    """Split a solution's flow into paths, and return them as the patterns of a plan."""
    graph: Any = nx.MultiDiGraph()
    graph.add_nodes_from([0, END])
    for arc, flow in flows.items():
        if flow > 0:
            graph.add_edge(*arc, flow=flow)
    patterns = []
    while nx.has_path(graph, 0, END):
        path = [
            (a, b, next(iter(graph[a][b]))) for a, b in pairwise(nx.shortest_path(graph, 0, END))
        ]
        repeat = min(graph.edges[arc]["flow"] for arc in path)
        for arc in path:
            graph.edges[arc]["flow"] -= repeat
            if not graph.edges[arc]["flow"]:
                graph.remove_edge(*arc)
        cut = [label for _, _, label in path[:-1] if label != WASTE]
        kinds, counts = np.unique(np.array(cut, np.int64), return_counts=True)
        patterns.append((path[-1][2], repeat, kinds, counts.astype(np.int64)))
    return plan_of_patterns(patterns)
