"""Time cotengrust's optimal search on the graphs of permutations.

Reads one permutation a line, as numbers separated by spaces. For each, prints the
seconds that the search took and the parsing cost of the contraction order it found.

cotengrust optimizes tensor contractions, so each nonterminal is modelled as a tensor.
Its indices are the four string positions at the ends of its source and target spans.
If every index has size 2, a contraction that involves n distinct indices takes 2**n
operations. So cotengrust's objective "max", which minimizes the most expensive
contraction, is equivalent to rulefold's objective "parse".
"""

import sys
import time

import cotengrust

Tensor = list[str]


def network(permutation: list[int]) -> tuple[list[Tensor], Tensor]:
    """Return the tensors of a rule's nonterminals and of its left-hand side."""
    rank = len(permutation)
    # cotengrust requires each index to be a single character.
    source = [chr(0x100 + 2 * i) for i in range(rank + 1)]
    target = [chr(0x101 + 2 * i) for i in range(rank + 1)]
    inputs = [
        [source[s - 1], source[s], target[t], target[t + 1]]
        for t, s in enumerate(permutation)
    ]
    return inputs, [source[0], source[rank], target[0], target[rank]]


def cost(inputs: list[Tensor], path: list[list[int]]) -> int:
    """Return the largest number of indices in any contraction of path.

    The path is in single-assignment form: each result gets the next unused number.
    """
    tensors = [set(tensor) for tensor in inputs]
    dearest = 0
    for left, right in path:
        dearest = max(dearest, len(tensors[left] | tensors[right]))
        tensors.append(tensors[left] ^ tensors[right])
    return dearest


def main() -> None:
    """Search each permutation on standard input."""
    for line in sys.stdin:
        inputs, output = network([int(word) for word in line.split()])
        sizes = {index: 2.0 for tensor in inputs for index in tensor}
        start = time.perf_counter()
        path = cotengrust.optimize_optimal(
            inputs, output, sizes, minimize="max", simplify=False, use_ssa=True
        )
        seconds = time.perf_counter() - start
        print(seconds, cost(inputs, path))


if __name__ == "__main__":
    main()
