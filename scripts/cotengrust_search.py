"""Time cotengrust's optimal search on the graphs of permutations.

Reads one permutation a line, as numbers split by spaces. For each, prints the
seconds that the search call took and the parsing cost of the order it found.

A nonterminal is a tensor whose indices are the four string positions at its
ends. If every index has size 2, a contraction takes 2**(a+b+c) operations, so
the objective "max", the dearest contraction, is rulefold's "parse".
"""

import sys
import time

import cotengrust

Tensor = list[str]


def network(permutation: list[int]) -> tuple[list[Tensor], Tensor]:
    """Return the tensors of a rule's nonterminals and of its left-hand side."""
    rank = len(permutation)
    # An index must be one character.
    source = [chr(0x100 + 2 * i) for i in range(rank + 1)]
    target = [chr(0x101 + 2 * i) for i in range(rank + 1)]
    inputs = [
        [source[s - 1], source[s], target[t], target[t + 1]]
        for t, s in enumerate(permutation)
    ]
    return inputs, [source[0], source[rank], target[0], target[rank]]


def cost(inputs: list[Tensor], path: list[list[int]]) -> int:
    """Return the most indices in any contraction of a single-assignment path."""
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
