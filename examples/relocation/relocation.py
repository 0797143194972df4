"""Take containers 1, 2, … out of a bay in that order. A solution lists where each blocker goes."""

import quaylab

HEIGHT = 6


def read(path):
    """A line for each stack, from the ground up."""
    return [[int(word) for word in line.split()] for line in path.read_text().splitlines()]


def empty(bay, choose):
    """Retrieve every container. `choose(stacks, source)` says where the blocker on top of `source` goes."""
    stacks, moves = [list(stack) for stack in bay], []
    for container in sorted(box for stack in bay for box in stack):
        source = next(at for at, stack in enumerate(stacks) if container in stack)
        while stacks[source][-1] != container:
            target = choose(stacks, source)
            if target not in range(len(stacks)) or target == source or len(stacks[target]) >= HEIGHT:
                raise quaylab.BrokenRule("room", f"move {len(moves) + 1} cannot go to stack {target}")
            stacks[target].append(stacks[source].pop())
            moves.append(target)
        stacks[source].pop()
    return moves


def check(bay, solution):
    targets = iter(solution)
    if empty(bay, lambda stacks, source: next(targets, None)) != solution:
        raise quaylab.BrokenRule("spare", "there are moves left when the bay is empty")
    return len(solution)


def decode(bay, keys):
    def choose(stacks, source):
        # First the tightest stack on which it blocks nothing, and else the one that it blocks latest.
        box = stacks[source][-1]
        firsts = {at: min(s, default=1e9) for at, s in enumerate(stacks) if at != source and len(s) < HEIGHT}
        ranked = sorted(firsts, key=lambda at: (firsts[at] < box, abs(firsts[at] - box)))
        return ranked[int(keys[box - 1] ** 8 * len(ranked))] if ranked else None  # Most keys take the first.

    return empty(bay, choose)


def size(bay):
    return sum(map(len, bay))


quaylab.Problem(
    "relocation", read=read, check=check, keys=size, decode=decode, size=size, size_unit="containers"
)


@quaylab.method("relocation", deterministic=True)
def thumb(bay, params, search):
    """The rule of thumb: each blocker goes to the stack that ranks first."""
    return decode(bay, [0] * size(bay))
