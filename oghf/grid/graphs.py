"""An order of nodes that survives the contradictions of noisy outlines."""

from collections.abc import Iterable, Mapping


def in_order(nodes: Iterable[int], arrows: Mapping[tuple[int, int], int]) -> list[int]:
    """Return the nodes so that the weighted arrows point forwards. A cycle is opened where that costs least."""
    waiting = dict.fromkeys(nodes, 0)
    onward: dict[int, list[tuple[int, int]]] = {node: [] for node in waiting}
    for (a, b), weight in arrows.items():
        onward[a].append((b, weight))
        waiting[b] += weight
    order = [node for node, weight in waiting.items() if not weight]
    total = waiting.copy()
    for position in range(len(waiting)):
        if position == len(order):
            stuck = (node for node, weight in waiting.items() if weight > 0)
            order.append(min(stuck, key=lambda node: waiting[node] / total[node]))
            waiting[order[-1]] = 0
        for node, weight in onward[order[position]]:
            waiting[node] -= weight
            if waiting[node] == 0:
                order.append(node)
    return order
