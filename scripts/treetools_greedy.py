"""Binarize each production of a grammar in treetools' greedy "optimal" order.

Usage: treetools_greedy.py GRAMMAR.rcg

For each production of rank 3 or more, prints a line of JSON with its line
number, its count, and the greatest fan-out among its left-hand side and the
new nonterminals.
"""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

from treetools import grammar, grammarinput

# treetools maps labels to a yield function, and that to counts by context.
Grammar = dict[tuple[str, ...], dict[Any, dict[str, int]]]


def read(lines: list[str]) -> Grammar:
    """Read productions with treetools, putting a line's number before its label.

    The reader keeps neither order nor duplicates, and takes only a file that
    has a lexicon beside it.
    """
    with tempfile.TemporaryDirectory() as folder:
        stem = Path(folder, "grammar")
        stem.with_suffix(".lex").touch()
        with stem.with_suffix(".rcg").open("w", encoding="ascii") as f:
            for number, line in enumerate(lines, 1):
                if line.strip():
                    count, rest = line.split(maxsplit=1)
                    f.write(f"{count} {number}:{rest}\n")
        productions: Grammar = grammarinput.rcg(str(stem), "ascii")[0]
    return productions


def fan_out(production: Grammar) -> int:
    """Return the greatest fan-out of a left-hand side after binarizing."""
    binary = grammar.binarize(production, reordering=grammar.reordering_optimal)
    return max(len(function) for yields in binary.values() for function in yields)


def main() -> None:
    """Binarize each production of the grammar that the argument names."""
    if len(sys.argv) != 2:
        sys.exit("Usage: treetools_greedy.py GRAMMAR.rcg")
    # The reader uses the locale's encoding. Labels do not affect the order.
    text = Path(sys.argv[1]).read_text(encoding="ascii", errors="backslashreplace")
    for labels, yields in read(text.split("\n")).items():
        if len(labels[1:]) >= 3:
            [counts] = yields.values()
            row = {
                "line": int(labels[0].partition(":")[0]),
                "count": sum(counts.values()),
                "fan_out": fan_out({labels: yields}),
            }
            print(json.dumps(row))


if __name__ == "__main__":
    main()
