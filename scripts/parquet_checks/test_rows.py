"""Each output row can be traced to its input row, by id, Hive keys and row number."""

import json

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
from harness import (
    WRITERS,
    Case,
    analyze,
    beside,
    cycle,
    findings,
    pairs,
    rulefold,
    rules,
    run,
    without,
)


class Names(Case):
    """A user's ids are kept, as are columns whose names clash with rulefold's."""

    def test_integer_ids(self) -> None:
        for ids in [[3, -7, 2], [0, None, 0]]:
            self.save(beside(pairs(3), id=ids))
            for job in ["analyze", "convert"]:
                with self.subTest(ids=ids, job=job):
                    self.assertEqual(
                        self.written(job, self.file)["id"].to_pylist(), ids
                    )

    def test_other_ids(self) -> None:
        for ids in [
            pa.array([2**64 - 1, 2**63, 2], pa.uint64()),
            pa.array(["b", None, "007"]),
            pa.array([0.5, 2.0, None]),
        ]:
            self.save(beside(pairs(3), id=ids))
            for job in ["analyze", "convert"]:
                with self.subTest(type=str(ids.type), job=job):
                    found = self.written(job, self.file)["input_id"]
                    self.assertEqual(found.combine_chunks(), ids)

    def test_ids_of_json_lines(self) -> None:
        for name, ids in [
            ("id", [0, 1, 2]),
            ("id", [5, -1, 5]),
            ("input_id", [*"cab"]),
        ]:
            rows = beside(pairs(3), id=ids).to_pylist()
            path = self.lines([json.dumps(row) for row in rows], "pairs.jsonl")
            for job in ["analyze", "convert"]:
                with self.subTest(ids=ids, job=job):
                    self.assertEqual(self.written(job, path)[name].to_pylist(), ids)

    def test_clashes(self) -> None:
        # "Monotone" clashes too, because DuckDB ignores case in column names.
        theirs = {"rank": [7, 8, 9], "tree": [*"abc"], "Monotone": [0.5, 1.5, 2.5]}
        table = beside(rules(3), id=[9, 8, 7], **theirs)
        found = self.written("analyze", self.save(table))
        self.assertEqual(
            found["rank"].to_pylist(), [len(p) for p in table["permutation"]]
        )
        self.assertEqual(found["id"].to_pylist(), [9, 8, 7])
        for name, values in theirs.items():
            self.assertEqual(found[f"input_{name}"].to_pylist(), values)

    def test_annotating_twice(self) -> None:
        once = self.written("analyze", self.save(beside(rules(9), rank=range(9))))
        twice = self.written("analyze", self.save(once, "once.parquet"))
        self.assertEqual(len(set(twice.column_names)), twice.num_columns)
        self.assertEqual(twice["rank"], once["rank"])
        self.assertEqual(twice["input_rank"].to_pylist(), list(range(9)))

    def test_index_of_pandas(self) -> None:
        frame = beside(pairs(4), key=[*"cabd"], n=[4, 1, 3, 3]).to_pandas()
        for indexed in [frame.set_index(["key", "n"]), frame.iloc[[3, 0, 1]]]:
            indexed.to_parquet(self.file)
            found = self.written("analyze", self.file).to_pandas()
            pd.testing.assert_index_equal(found.index, indexed.index)

    def test_align_and_parse(self) -> None:
        table = beside(pairs(4), id=[3, -7, 2, 0], notes=[["a"], None, [], ["b", None]])
        grammar = self.dir / "grammar.txt"
        rulefold("extract", self.save(table), "-o", grammar)
        for job, flags in [("align", []), ("parse", ["--grammar", grammar])]:
            with self.subTest(job):
                found = self.written(job, self.file, *flags).to_pydict()
                self.assertEqual(found["id"], table["id"].to_pylist())
                self.assertEqual(found["notes"], table["notes"].to_pylist())
                self.assertEqual(found["input_row"], [1, 2, 3, 4])


class Parts(Case):
    """The files of a folder are read as one table."""

    def test_columns_that_differ(self) -> None:
        table = rules(2)
        self.save(beside(table, a=[1, 2], b=[None, None]), "t/0.parquet")
        self.save(beside(table, c=[[1], []], b=["x", "y"]), "t/1.parquet")
        self.save(table, "t/2.parquet")
        want = {
            "a": [1, 2, None, None, None, None],
            "b": [None, None, "x", "y", None, None],
            "c": [None, None, [1], [], None, None],
        }
        for job in ["analyze", "convert"]:
            found = self.written(job, self.dir / "t")
            self.assertEqual(found.select(list(want)).to_pydict(), want)

    def test_types_that_differ(self) -> None:
        self.save(beside(rules(2), note=[1, 2]), "t/0.parquet")
        self.save(beside(rules(2), note=["x", "y"]), "t/1.parquet")
        said = run("convert", self.dir / "t", "-o", self.out).stderr
        self.assert_says(said, "1.parquet", "note", "STRING", "INT64")
        found = pq.read_table(self.out).to_pydict()
        self.assertEqual(found["note"], [1, 2, None, None])
        self.assertEqual(found["input_note"], [None, None, "x", "y"])

    def test_parts_without_rows(self) -> None:
        for kind, table in [("rules", rules(20)), ("pairs", pairs(20))]:
            table = beside(table, n=range(20))
            want = findings(analyze(self.save(table, f"{kind}/b.parquet")))
            untyped = pd.DataFrame(
                {name: [] for name in table.column_names}, dtype=object
            )
            untyped.to_parquet(self.dir / kind / "a.parquet")
            for name, write in WRITERS.items():
                write(table.slice(0, 0), self.dir / kind / f"empty-{name}.parquet")
            with self.subTest(kind):
                found = findings(analyze(self.dir / kind))
                self.assertEqual(without(found, "by_input"), without(want, "by_input"))
                self.assertEqual(
                    self.written("analyze", self.dir / kind)["n"], table["n"]
                )

    def test_hive_keys(self) -> None:
        langs = ["de", "pt BR", "a/b=c%", "日本語", None]
        keys = {"lang": cycle(langs, 15), "year": cycle([2024, -3, 7], 15)}
        table = beside(rules(15), n=range(15), **keys)
        by = list(keys)
        for name in ["pandas", "DuckDB", "Polars"]:
            folder = self.dir / name
            if name == "pandas":
                table.to_pandas().to_parquet(folder, partition_cols=by)
            elif name == "DuckDB":
                duckdb.from_arrow(table).write_parquet(str(folder), partition_by=by)
            else:
                pl.DataFrame(table).write_parquet(folder, partition_by=by)
            for job in ["analyze", "convert"]:
                with self.subTest(writer=name, job=job):
                    found = self.written(job, folder).sort_by("n")
                    self.assertEqual(found.select(by).to_pydict(), keys)

    def test_keys_that_only_look_like_numbers(self) -> None:
        for key in ["007", "7"]:
            self.save(rules(1), f"t/code={key}/0.parquet")
        found = self.written("analyze", self.dir / "t")
        self.assertEqual(found["code"].to_pylist(), ["007", "7"])

    def test_our_rules_by_lhs(self) -> None:
        ours = pq.read_table(self.ours(rules(12)["text"].to_pylist()))
        pq.write_to_dataset(ours, self.dir / "t", partition_cols=["lhs"])
        for job in ["analyze", "convert"]:
            found = self.written(job, self.dir / "t").select(["text", "lhs"])
            want = ours.select(["text", "lhs"])
            self.assertCountEqual(found.to_pylist(), want.to_pylist())


class Places(Case):
    """input_file and input_row identify the input row, however the input was split."""

    def test_large_parquet(self) -> None:
        paths = []
        for name, count, group in [("one", 800_000, 10**6), ("many", 50_000, 4096)]:
            query = f"""SELECT IF(n % 1000 = 7, [1, 1], [2, 1]) AS permutation,
                '{name}' || sha256(n::TEXT) AS key FROM range({count}) AS t(n)"""
            paths.append(str(self.dir / f"{name}.parquet"))
            duckdb.execute(f"COPY ({query}) TO ? (ROW_GROUP_SIZE {group})", paths[-1:])
        found = self.written("analyze", *paths, status=3)
        # The large row group was divided, and each split became an output row group.
        self.assertEqual(pq.read_metadata(paths[0]).num_row_groups, 1)
        self.assertLess(pq.read_metadata(self.out).row_group(0).num_rows, 600_000)
        given = duckdb.read_parquet(paths, filename=True, file_row_number=True)
        want = given.filter("permutation = [2, 1]").select(
            "filename AS input_file, file_row_number + 1 AS input_row, key"
        )
        self.assertTrue(pl.DataFrame(found.select(want.columns)).equals(want.pl()))

    def test_large_text(self) -> None:
        padding = "word " * 40
        lines = [f"[X] ||| {padding}f{i} ||| e ||| 1" for i in range(100_000)]
        for i in range(500, len(lines), 997):
            lines[i] = ["", "[X] ||| [X,1] ||| [X,2] ||| 1"][i % 2]
        path = self.lines(lines, "rules.txt")
        found = self.written("analyze", path, status=3)
        self.assertGreater(pq.read_metadata(self.out).num_row_groups, 1)
        self.assertEqual(found["input_file"].unique().to_pylist(), [str(path)])
        want = [(i + 1, line) for i, line in enumerate(lines) if padding in line]
        rows = zip(found["input_row"].to_pylist(), found["text"].to_pylist())
        self.assertTrue(list(rows) == want)

    def test_lines_of_links(self) -> None:
        links = ["0-0 1-1", "0-x", "", "0-1 1-0"]
        found = self.written("analyze", self.lines(links, "links.txt"), status=3)
        self.assertEqual(found["input_row"].to_pylist(), [1, 3, 4])

    def test_convert_adds_them_only_beside_other_columns(self) -> None:
        ours = self.ours(rules(5)["text"].to_pylist())
        self.assertEqual(self.written("convert", ours), pq.read_table(ours))
