"""rulefold and other Parquet libraries can read each other's files."""

import itertools
import json
from collections import Counter
from typing import Any

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
from harness import Case, permutations, rulefold


class TheirFiles(Case):
    """rulefold reads the right permutations from files written by other libraries."""

    rows = permutations(3000)

    def check(self) -> None:
        text = rulefold("convert", self.file, "-o", "-")
        want = [" ".join(map(str, row)) or "()" for row in self.rows]
        self.assertEqual(text.splitlines(), want)
        ranks = json.loads(rulefold("analyze", self.file, "--json"))["rank"]
        self.assertEqual(ranks, Counter(str(len(row)) for row in self.rows))

    def write(self, kind: pa.DataType, nullable: bool = True, **options: Any) -> None:
        schema = pa.schema([pa.field("permutation", kind, nullable)])
        pq.write_table(pa.table([self.rows], schema=schema), self.file, **options)

    def test_widths_and_layouts(self) -> None:
        for sign, bits in itertools.product(["int", "uint"], [8, 16, 32, 64]):
            with self.subTest(type=f"{sign}{bits}"):
                self.write(pa.list_(pa.type_for_alias(f"{sign}{bits}")))
                self.check()
        for outer, inner, compliant in itertools.product([True, False], repeat=3):
            with self.subTest(list=outer, element=inner, compliant=compliant):
                kind = pa.large_list(pa.field("item", pa.int32(), inner))
                self.write(kind, outer, use_compliant_nested_type=compliant)
                self.check()

    def test_codecs_and_page_versions(self) -> None:
        codecs = ["none", "snappy", "gzip", "brotli", "lz4", "zstd"]
        for codec, version in itertools.product(codecs, ["1.0", "2.0"]):
            with self.subTest(codec=codec, version=version):
                self.write(
                    pa.list_(pa.int64()),
                    compression=codec,
                    data_page_version=version,
                    data_page_size=200,
                    write_batch_size=7,
                    row_group_size=700,
                    write_page_checksum=True,
                )
                self.check()

    def test_encodings(self) -> None:
        encodings = ["PLAIN", "DELTA_BINARY_PACKED", "BYTE_STREAM_SPLIT"]
        for encoding, kind in itertools.product(encodings, [pa.int32(), pa.int64()]):
            with self.subTest(encoding=encoding, kind=str(kind)):
                self.write(
                    pa.list_(kind), use_dictionary=False, column_encoding=encoding
                )
                self.check()
        with self.subTest("a dictionary that is abandoned"):
            self.write(
                pa.list_(pa.int32()), dictionary_pagesize_limit=8, write_batch_size=7
            )
            self.check()

    def test_duckdb_and_polars(self) -> None:
        table = pa.table({"permutation": self.rows})
        for kind, version in itertools.product(["TINYINT", "BIGINT"], ["V1", "V2"]):
            with self.subTest(kind=kind, version=version):
                query = f"SELECT permutation::{kind}[] AS permutation FROM t"
                duckdb.from_arrow(table).query(
                    "t", f"COPY ({query}) TO '{self.file}' (PARQUET_VERSION {version})"
                )
                self.check()
        pl.DataFrame({"permutation": self.rows}).write_parquet(self.file)
        self.check()

    def test_fixed_size_and_untyped_lists(self) -> None:
        self.rows = [[2, 1, 3]] * 5
        self.write(pa.list_(pa.int16(), 3))
        self.check()
        self.rows = [[]] * 5
        self.write(pa.list_(pa.null()))
        self.check()

    def test_bad_rows(self) -> None:
        rows = [[1], [], None, [1, None], [2**32 + 1], [0], [1, 1], [257], [2, 1]]
        pq.write_table(pa.table({"permutation": rows}), self.file)
        result = json.loads(rulefold("analyze", self.file, "--json", status=3))
        self.assertEqual(result["rank"], {"0": 1, "1": 1, "2": 1})
        self.assertEqual(result["rejected"], 6)
        self.assertEqual([r["line"] for r in result["first_rejects"]], [3, 4, 5, 6, 7])

    def test_weights(self) -> None:
        weights = [2.0, 3.0, 0.5, None]
        table = pa.table({"permutation": [[1], [2, 1], [1], [1]], "n": weights})
        pq.write_table(table, self.file)
        text = rulefold("analyze", self.file, "--weight", "n", "--json", status=3)
        result = json.loads(text)
        self.assertEqual((result["rank"], result["rejected"]), ({"1": 2, "2": 3}, 2))

    def test_decimals_are_not_integers(self) -> None:
        query = "SELECT [0.02, 0.01]::DECIMAL(4, 2)[] AS permutation"
        duckdb.execute(f"COPY ({query}) TO '{self.file}'")
        rulefold("analyze", self.file, status=1)

    def test_column_of_text(self) -> None:
        rule = "[X] ||| [X,1] a [X,2] ||| [X,2] [X,1] ||| 1"
        for encoding in ["PLAIN", "DELTA_LENGTH_BYTE_ARRAY", "DELTA_BYTE_ARRAY"]:
            table = pa.table({"rule": [rule, None, rule + "\n"]})
            pq.write_table(
                table, self.file, use_dictionary=False, column_encoding=encoding
            )
            text = rulefold(
                "convert", self.file, "--column", "rule", "-o", "-", status=3
            )
            self.assertEqual(text, 2 * (rule + "\n"))


class OurFiles(Case):
    """Other libraries read rulefold's files correctly, with or without filters."""

    def test_values_and_filters(self) -> None:
        # Enough rules for several shards, which are joined into one file.
        text = self.dir / "rules.txt"
        rulefold("generate", "--records", 300_000, "-o", text)
        with text.open("a", encoding="utf-8") as f:
            f.write("[Ünique] ||| thé ||| ||| \n")
        analysis = json.loads(
            rulefold("analyze", text, "--annotate", self.file, "--json")
        )
        lines = text.read_text(encoding="utf-8").splitlines()
        written = rulefold("convert", text, "--to", "permutation", "-o", "-")
        lists = [[int(n) for n in p.strip("()").split()] for p in written.splitlines()]

        parquet = pq.ParquetFile(self.file)
        self.assertGreater(parquet.num_row_groups, 1)
        paths = [parquet.schema.column(i).path for i in range(len(parquet.schema))]
        self.assertIn("permutation.list.element", paths)
        table, relation = pq.read_table(self.file), duckdb.read_parquet(str(self.file))
        for read in [table, relation.to_arrow_table(), pl.read_parquet(self.file)]:
            frame = pl.DataFrame(read)
            self.assertTrue(frame["text"].to_list() == lines)
            self.assertTrue(frame["permutation"].to_list() == lists)

        # Filters use statistics to skip row groups, so wrong statistics lose rows.
        for name in table.column_names:
            if name == "permutation":
                continue
            counts = Counter(table[name].drop_null().to_pylist())
            for value in {min(counts), max(counts)} if counts else ():
                with self.subTest(column=name, value=value):
                    where = [(name, "=", value)]
                    by_arrow = pq.read_table(self.file, columns=[name], filters=where)
                    by_duckdb = duckdb.execute(
                        f'SELECT count(*) FROM read_parquet(?) WHERE "{name}" = ?',
                        [str(self.file), value],
                    ).fetchall()
                    by_polars = pl.scan_parquet(self.file).filter(pl.col(name) == value)
                    self.assertEqual(by_arrow.num_rows, counts[value])
                    self.assertEqual(by_duckdb, [(counts[value],)])
                    self.assertEqual(by_polars.collect().height, counts[value])

        hard = relation.filter("NOT binarizable")
        optimal = dict(hard.aggregate("optimal_parse::TEXT, count(*)").fetchall())
        self.assertEqual(optimal, analysis["complexity"]["parse"]["optimal"])

    def test_alignments_and_merged_rules(self) -> None:
        # A file from another program, with the sentences and their links as strings.
        columns = {
            "source": ["a b", "a b", "a"],
            "target": ["x y", "x y", "y"],
            "alignment": ["0-1 1p0", "0-0 1-1", "0-0"],
        }
        theirs, ours = self.dir / "theirs.parquet", self.dir / "ours.parquet"
        pq.write_table(pa.table(columns), theirs)
        rulefold("analyze", theirs, "--annotate", ours)
        query = "id, source, links, matched_permutation, tree"
        self.assertEqual(
            duckdb.read_parquet(str(ours)).select(query).fetchall(),
            [
                (1, "a b", "0-1 1p0", [2, 1], None),
                (2, "a b", "0-0 1-1", [1, 2], None),
                (3, "a", "0-0", [1], None),
            ],
        )
        self.assertEqual(pq.read_table(ours)["target"].to_pylist(), columns["target"])

        rulefold("extract", ours, "--merge", "-o", self.file)
        where = [("source", "=", "a"), ("target", "=", "y")]
        [row] = pq.read_table(self.file, filters=where).to_pylist()
        self.assertEqual((row["count"], row["p_target_given_source"]), (2, 2 / 3))

    def test_filtered_file_converts_back(self) -> None:
        rulefold("generate", "--records", 2000, "-o", self.file)
        kept = duckdb.read_parquet(str(self.file)).filter("len(permutation) > 3")
        kept.select("permutation, text, format").write_parquet(
            str(self.dir / "kept.parquet")
        )
        text = rulefold("convert", self.dir / "kept.parquet", "-o", "-")
        self.assertEqual([(s,) for s in text.splitlines()], kept["text"].fetchall())
