"""Slow and plain answers, which share no code and no shortcut with the search."""

from functools import cache


def closes(word, certificate):
    a = [int(digit) for digit in str(word)]
    for move in str(certificate).split():
        cut = int(move[1:])
        a = a[cut:] + a[:cut]
        if move[0] in "AI":
            a = [1, a[0] + 1, *a[1:-1], a[-1] + 1]
        if move[0] in "JI":
            assert max(a) <= 6
            assert min(a) >= 5 if len(a) == 2 else len(a) >= 4 and a[1] >= 5
            a = [a[0] + a[2], *a[3:]] if len(a) > 2 else []
        assert max(a, default=0) <= 6
    return not a


def _turned(word):
    return max((word[cut:] + word[:cut] for cut in range(len(word))), default=())


def _pinched(stretch):
    if len(stretch) == 1:
        return () if stretch[0] >= 5 else (7,)
    return (stretch[0] + stretch[-1], *stretch[1:-1])


def branches(word):
    """(triangles added, parts) for each fate of the first edge."""
    grown = (word[0] + 1, 1, word[1] + 1, *word[2:]) if len(word) > 1 else (word[0] + 2, 1)
    options = [(1, [grown])]
    for other in range(1, len(word)):
        options.append((0, [_pinched(word[1 : other + 1]), _pinched(word[other + 1 :] + word[:1])]))
    for added, parts in options:
        if all(max(part) <= 6 and sum(part) - 3 * len(part) <= 6 for part in parts if part):
            yield added, [_turned(part) for part in parts]


def completable_by_fixed_point(word, most_states):
    """True or False, or None if `most_states` are too few to tell."""
    graph, queue = {}, [_turned(tuple(word))]
    for state in queue:
        if state and state not in graph and len(graph) < most_states:
            graph[state] = [parts for _, parts in branches(state)]
            queue += [part for parts in graph[state] for part in parts]
    solved = {()}
    while new := {
        state
        for state, options in graph.items()
        if state not in solved and any(solved.issuperset(parts) for parts in options)
    }:
        solved |= new
    if queue[0] in solved:
        return True
    return False if set(queue) - {()} <= graph.keys() else None


@cache
def count_by_peeling(word, triangles):
    if not word or triangles < 0:
        return int(triangles == 0)
    total = 0
    for added, parts in branches(word):
        if added:
            total += count_by_peeling(parts[0], triangles - 1)
        else:
            for share in range(triangles + 1):
                if ways := count_by_peeling(parts[0], share):
                    total += ways * count_by_peeling(parts[1], triangles - share)
    return total


def rooted_code(topology, root):
    """The same for two meshes exactly when a map between them takes root to root."""
    twins, order, numbers = topology.twins.tolist(), [root], {root: 0, -1: -1}
    code = []
    for edge in order:
        for other in edge - edge % 3 + (edge + 1) % 3, twins[edge]:
            if other not in numbers:
                numbers[other] = len(order)
                order.append(other)
            code.append(numbers[other])
    return tuple(code)
