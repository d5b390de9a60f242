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
from pulp import lpSum

from bppkit.baselines.models.flow_graph import arc_tails
from bppkit.baselines.models.milp import Model, Values
from bppkit.baselines.protocol import Request, Send
from bppkit.model.plan import Plan, plan_of_patterns
from bppkit.model.problem import Problem

WASTE = -1  # the label of an arc that cuts no piece
END = -1  # the node in which all paths end
# Tail, head, and the kind that it cuts or WASTE. An arc into END names a stock instead.
Arc = tuple[int, int, int]


def solve(request: Request, send: Send, deadline: float) -> None:
    """Build and solve the arc-flow model for the least cost."""
    problem = request.problem
    model = Model("arcflow")
    sizes, rooms = problem.measure.tolist(), problem.room.tolist()
    tails = arc_tails(problem, 1 << 60) or []
    arcs = [
        (tail, tail + sizes[kind], kind)
        for kind, starts in enumerate(tails)
        for tail in starts.tolist()
    ]
    # Waste lies at the end of a bar: it leads to the next stock length, and from there onward.
    lengths = sorted(set(rooms))
    ends = sorted({head for _, head, _ in arcs} - set(lengths))
    arcs += [(node, lengths[np.searchsorted(lengths, node)], WASTE) for node in ends]
    arcs += [(shorter, longer, WASTE) for shorter, longer in pairwise(lengths)]
    arcs += [(room, END, stock) for stock, room in enumerate(rooms)]
    start = _flows_of(request.start, problem, lengths)
    graph: Any = nx.MultiDiGraph()
    cutting: list[list[Any]] = [[] for _ in sizes]
    for index, (tail, head, label) in enumerate(arcs):
        most = min(problem.pieces, int(problem.supply[label])) if head == END else problem.pieces
        flow = model.variable(f"flow_{index}", start[tail, head, label], most)
        graph.add_edge(tail, head, label, flow=flow)
        if head != END and label != WASTE:
            cutting[label].append(flow)
    model.lp += lpSum(
        int(problem.cost[s]) * flow for *_, s, flow in graph.in_edges(END, "flow", keys=True)
    )
    for node in sorted(set(graph) - {0, END}):
        arriving, leaving = graph.in_edges(node, "flow"), graph.out_edges(node, "flow")
        model.require(lpSum(flow for *_, flow in arriving) == lpSum(flow for *_, flow in leaving))
    for flows, demand in zip(cutting, problem.demand.tolist()):
        model.require(lpSum(flows) == demand)
    model.solve(request, send, deadline, lambda values: _decompose(arcs, values))


def _flows_of(plan: Plan, problem: Problem, lengths: list[int]) -> Counter[Arc]:
    """Return the flow that a plan puts on each arc. `lengths` has the stock's lengths, rising."""
    flows: Counter[Arc] = Counter()
    for layout, (stock, repeat) in enumerate(zip(plan.stock.tolist(), plan.repeat.tolist())):
        room = int(problem.room[stock])
        entries = plan.entries(layout)
        at = 0
        steps = [
            (int(problem.measure[k]), k)
            for k in sorted(np.repeat(plan.item[entries], plan.count[entries]).tolist())
        ]
        for size, kind in steps:
            flows[at, at + size, kind] += repeat
            at += size
        for length in lengths:
            if at < length <= room:
                flows[at, length, WASTE] += repeat
                at = length
        flows[room, END, stock] += repeat
    return flows


def _decompose(arcs: list[Arc], values: Values) -> Plan:
    """Split a solution's flow into paths, and return them as the patterns of a plan."""
    graph: Any = nx.MultiDiGraph()
    graph.add_nodes_from([0, END])
    for index, arc in enumerate(arcs):
        if flow := round(values[f"flow_{index}"]):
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
