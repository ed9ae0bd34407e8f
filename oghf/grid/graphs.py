"""Two small graph tools that survive the contradictions of noisy outlines."""

from collections.abc import Iterable


class DisjointSets:
    def __init__(self, size: int) -> None:
        self._parent = list(range(size))

    def find(self, item: int) -> int:
        parent = self._parent
        while parent[item] != item:
            parent[item] = parent[parent[item]]
            item = parent[item]
        return item

    def join(self, a: int, b: int) -> None:
        self._parent[self.find(b)] = self.find(a)


def in_order(nodes: Iterable[int], arrows: Iterable[tuple[int, int]]) -> list[int]:
    """Return the nodes so that arrows point forwards. A cycle is opened at its node that is listed first."""
    waiting = dict.fromkeys(nodes, 0)
    onward: dict[int, list[int]] = {node: [] for node in waiting}
    for a, b in arrows:
        onward[a].append(b)
        waiting[b] += 1
    order = [node for node, count in waiting.items() if not count]
    stuck = (node for node in onward if waiting[node] > 0)
    for position in range(len(waiting)):
        if position == len(order):
            order.append(next(stuck))
            waiting[order[-1]] = 0
        for node in onward[order[position]]:
            waiting[node] -= 1
            if waiting[node] == 0:
                order.append(node)
    return order
