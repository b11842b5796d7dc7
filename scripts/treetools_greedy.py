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

# treetools represents a grammar as {labels: {yield function: {context: count}}}.
Grammar = dict[tuple[str, ...], dict[Any, dict[str, int]]]


def read(lines: list[str]) -> Grammar:
    """Read productions with treetools, prefixing each left-hand side with its line.

    The line number is needed because the reader preserves neither order nor
    duplicates. The reader also requires a lexicon file, so an empty one is created.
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
    # The reader uses the locale's encoding, so escape all non-ASCII bytes. That is
    # harmless, because labels do not affect the binarization order.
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
