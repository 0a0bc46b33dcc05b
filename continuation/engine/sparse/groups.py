"""The groups of zero states of a large model, and their growth; see `faces`."""

import math

from continuation import tolerances
from continuation.compiler.jit import kernel
from continuation.engine.records import Solver
from continuation.engine.sparse.perron import fill_hubs, least_root, row_times
from continuation.engine.sparse.records import Sparse

_UNSEEN, _OUTSIDE, _OPEN = -1, -2, -3

_TINY = 1e-200


@kernel
def _find_components(solver: Solver, sparse: Sparse) -> None:
    """Find the strongly connected components (Tarjan 1972).

    Each zero state and hub gets the name of one member of its group.
    """
    system, component, size = solver.system, sparse.components, len(sparse.components)
    stacks, found = sparse.stacks, 0
    path, waiting, cursor = stacks[:size], stacks[size : 2 * size], stacks[2 * size : 3 * size]
    number, least = stacks[3 * size : 4 * size], stacks[4 * size :]
    for i in range(size):
        component[i] = _OUTSIDE if i < system.size and solver.face.free[i] else _UNSEEN
    for root in range(size):
        path[0], depth, held = root, int(component[root] == _UNSEEN), 0
        while depth:
            i = path[depth - 1]
            if component[i] == _UNSEEN:
                component[i], cursor[i], waiting[held] = _OPEN, system.starts[i], i
                number[i] = least[i] = found
                found, held = found + 1, held + 1
            if cursor[i] < system.starts[i + 1]:
                j = system.columns[cursor[i]]
                if system.entries[cursor[i]] != 0.0 and component[j] == _UNSEEN:
                    path[depth], depth = j, depth + 1
                    continue
                if system.entries[cursor[i]] != 0.0 and component[j] == _OPEN:
                    least[i] = min(least[i], least[j])
                cursor[i] += 1
                continue
            depth -= 1
            while least[i] == number[i] and component[i] == _OPEN:
                held -= 1
                component[waiting[held]] = i


@kernel
def group_zero_states(solver: Solver, sparse: Sparse) -> None:
    _find_components(solver, sparse)
    face, component, size = solver.face, sparse.components, len(sparse.components)
    named, ends, starts = sparse.stacks[:size], sparse.stacks[size:], sparse.member_starts
    groups = 0
    for i in range(size):
        named[i], ends[i], sparse.perron[i] = _UNSEEN, 0, 1.0
    for i in range(size):
        if component[i] != _OUTSIDE:
            if named[component[i]] == _UNSEEN and i < solver.system.size:
                named[component[i]], groups = groups, groups + 1
            component[i] = named[component[i]]
        if component[i] >= 0:
            ends[component[i]] += 1
    for group in range(groups):
        starts[group + 1], ends[group] = starts[group] + ends[group], starts[group]
    for i in range(size):
        if component[i] >= 0:
            sparse.members[ends[component[i]]] = i
            ends[component[i]] += 1
    face.groups, placed = groups, 0
    for group in range(groups):
        for i in sparse.members[starts[group] : starts[group + 1]]:
            if i < solver.system.size:
                face.members[placed], placed = i, placed + 1
        face.group_starts[group + 1] = placed


@kernel
def _load_pencil(solver: Solver, sparse: Sparse, group: int) -> bool:
    """Load -J - t*W, where W is the size of each diagonal entry's terms.

    Return False if it is not finite.
    """
    system, pencil, matrix = solver.system, sparse.pencil, sparse.pencil.factors.matrix
    members = sparse.members[sparse.member_starts[group] : sparse.member_starts[group + 1]]
    matrix.size, end = len(members), 0
    pencil.states = solver.face.group_starts[group + 1] - solver.face.group_starts[group]
    for k in range(len(members)):
        sparse.places[members[k]], pencil.vector[k] = k, sparse.perron[members[k]]
    for k in range(len(members)):
        i = members[k]
        if k >= pencil.states:
            matrix.columns[end], pencil.fixed[end], pencil.scaled[end] = k, 1.0, 0.0
            end += 1
        for p in range(system.starts[i], system.starts[i + 1]):
            if sparse.components[system.columns[p]] == group:
                if not abs(system.entries[p]) < math.inf:
                    return False
                matrix.columns[end] = sparse.places[system.columns[p]]
                pencil.fixed[end], pencil.scaled[end] = -system.entries[p], 0.0
                end += 1
        if k < pencil.states:
            pencil.scaled[matrix.starts[k]] = system.own_magnitudes[i] or 1.0
        matrix.starts[k + 1] = end
    return True


@kernel
def group_growth(solver: Solver, sparse: Sparse, group: int) -> float:
    system, face, pencil = solver.system, solver.face, sparse.pencil
    members = sparse.members[sparse.member_starts[group] : sparse.member_starts[group + 1]]
    face.critical = first = members[0]
    if len(members) == 1:
        slope, size = system.entries[system.starts[first]], system.own_magnitudes[first]
        return 1.0 if not abs(slope) < math.inf else slope / size if size > 0.0 else 0.0
    if not _load_pencil(solver, sparse, group):
        return 1.0
    vector, low, high, most = pencil.vector, math.inf, -math.inf, 0.0
    fill_hubs(pencil, vector)
    for k in range(pencil.states):
        weight = pencil.scaled[pencil.factors.matrix.starts[k]]
        bound = row_times(pencil, pencil.fixed, k, vector) / (weight * vector[k])
        low, high = min(low, bound), max(high, bound)
    if high - low > tolerances.GROUP_GROWTH * abs(low):
        low = least_root(
            pencil,
            low - tolerances.GROUP_ROUNDING - tolerances.GROUP_GROWTH * abs(low),
            tolerances.GROUP_GROWTH,
            tolerances.GROUP_ROUNDING,
        )
    for k in range(pencil.states):
        flow = vector[k] * pencil.scaled[pencil.factors.matrix.starts[k]]
        if flow > most:
            face.critical, most = members[k], flow
    for k in range(pencil.states):
        sparse.perron[members[k]] = max(vector[k] / most, _TINY)
    return -low / (1.0 + abs(low))
