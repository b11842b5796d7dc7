"""Helpers for the Parquet checks: running rulefold, and building synthetic tables.

The environment variable RULEFOLD must contain the path of the rulefold binary.
"""

import json
import os
import random
import subprocess
import tempfile
import unittest
from collections.abc import Callable
from pathlib import Path
from typing import Any

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

RULEFOLD = Path(os.environ["RULEFOLD"]).resolve()

Row = dict[str, Any]


def run(*args: object, status: int = 0) -> subprocess.CompletedProcess[str]:
    """Run rulefold, and check its exit status."""
    done = subprocess.run(
        [RULEFOLD, *map(str, args)], capture_output=True, encoding="utf-8", check=False
    )
    if done.returncode != status:
        raise AssertionError(f"{args}: exit status {done.returncode}\n{done.stderr}")
    return done


def rulefold(*args: object, status: int = 0) -> str:
    """Run rulefold, check its exit status, and return its standard output."""
    return run(*args, status=status).stdout


def analyze(*args: object, status: int = 0) -> Any:
    """Return the JSON of an analysis."""
    return json.loads(rulefold("analyze", *args, "--json", status=status))


def without(value: Any, *keys: str) -> Any:
    """Return a JSON value with the given keys removed at every depth."""
    if isinstance(value, dict):
        return {k: without(v, *keys) for k, v in value.items() if k not in keys}
    if isinstance(value, list):
        return [without(v, *keys) for v in value]
    return value


def findings(result: Any) -> Any:
    """Return a result without the keys that depend on how the records were stored."""
    return without(result, "inputs", "input", "file", "shuffled_bytes")


def permutations(count: int) -> list[list[int]]:
    """Return seeded random permutations, with ranks below, at and above 8."""
    rng = random.Random(1)
    ranks = (rng.choice([0, 1, 2, 2, 3, 4, 8, 9]) for _ in range(count))
    return [rng.sample(range(1, rank + 1), rank) for rank in ranks]


def rules(count: int) -> pa.Table:
    """Return distinct Hiero rules, both as whole lines and as one column per field."""
    rows = []
    for i, permutation in enumerate(permutations(count)):
        lhs, scores = ["S", "NP", "VP"][i % 3], f"0.5 {i}.25"
        source = " ".join([f"f{i}", *(f"[X,{n}]" for n in sorted(permutation))])
        target = " ".join([*(f"[X,{n}]" for n in permutation), f"e{i}"])
        text = f"[{lhs}] ||| {source} ||| {target} ||| {scores}"
        parts = {"lhs": lhs, "source": source, "target": target, "scores": scores}
        rows.append({"permutation": permutation, "text": text, **parts})
    return pa.Table.from_pylist(rows)


def pairs(count: int) -> pa.Table:
    """Return aligned sentence pairs, some of which have no links."""
    rows = []
    for i, permutation in enumerate(permutations(count)):
        places = range(len(permutation) + 1)
        links = sorted((n - 1, j) for j, n in enumerate(permutation))
        rows.append(
            {
                "source": " ".join(f"é{i + n}" for n in places),
                "target": " ".join(f"e{i + n}" for n in places),
                "links": " ".join(f"{s}-{t}" for s, t in links),
            }
        )
    return pa.Table.from_pylist(rows)


def productions(count: int) -> pa.Table:
    """Return LCFRS productions in which every child appears in both components."""
    lines = []
    for i, permutation in enumerate(p for p in permutations(2 * count) if p):
        children = " ".join("B_2" for _ in permutation)
        first = " ".join(f"x{n}.1" for n in sorted(permutation))
        second = " ".join(f"x{n}.2" for n in permutation)
        lines.append(f"A{'abc'[i % 3]}_2 -> {children} : <{first}, {second}> {i + 1}")
    return pa.table({"production": lines[:count]})


def beside(table: pa.Table, **columns: Any) -> pa.Table:
    """Return table with the given columns added, replacing any of the same name."""
    return pa.table(dict(zip(table.column_names, table.columns)) | columns)


def cycle(values: list[Any], count: int) -> list[Any]:
    """Return a list of count items, by repeating values."""
    return [values[i % len(values)] for i in range(count)]


# Functions that write a Parquet file with each library's default settings.
WRITERS: dict[str, Callable[[pa.Table, Path], object]] = {
    "pandas": lambda table, path: table.to_pandas().to_parquet(path),
    "pyarrow": pq.write_table,
    "DuckDB": lambda table, path: duckdb.from_arrow(table).write_parquet(str(path)),
    "Polars": lambda table, path: pl.DataFrame(table).write_parquet(path),
}


class Case(unittest.TestCase):
    """A test case with its own temporary folder."""

    def setUp(self) -> None:
        self.dir = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.file = self.dir / "rules.parquet"
        self.out = self.dir / "out.parquet"

    def save(self, table: pa.Table, name: str = "rules.parquet") -> Path:
        """Write a table in the folder."""
        path = self.dir / name
        path.parent.mkdir(parents=True, exist_ok=True)
        pq.write_table(table, path)
        return path

    def lines(self, lines: list[str], name: str) -> Path:
        """Write a text file in the folder."""
        path = self.dir / name
        path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
        return path

    def ours(self, lines: list[str], *flags: object) -> Path:
        """Convert lines of text to a Parquet file in rulefold's own schema."""
        path = self.dir / "ours.parquet"
        text = self.lines(lines, "ours.txt")
        rulefold("convert", text, "-o", path, "--overwrite", *flags)
        return path

    def written(self, job: str, *args: object, status: int = 0) -> pa.Table:
        """Run a job that writes to self.out, and return the table that it wrote."""
        flag = "--annotate" if job == "analyze" else "-o"
        rulefold(job, *args, flag, self.out, "--overwrite", status=status)
        return pq.read_table(self.out)

    def assert_says(self, text: str, *parts: str) -> None:
        """Check that text contains each of parts."""
        for part in parts:
            self.assertIn(part, text)
