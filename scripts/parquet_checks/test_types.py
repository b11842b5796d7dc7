"""rulefold preserves the types and values of a user's columns, for every reader."""

import itertools
import math
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any
from uuid import UUID

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
from harness import Case, cycle, pairs, productions, rulefold, rules

ROWS = 150
# The rows to make invalid: the first and last, two adjacent rows, an isolated row, and
# a whole row group of 20.
BAD = {0, 7, 8, 33, *range(60, 80), ROWS - 1}

POINT = pa.struct({"x": pa.int32(), "tags": pa.list_(pa.string())})
POINTS = [{"x": 1, "tags": ["a", None]}, {"x": None, "tags": None}, {"tags": []}]
FLOATS = [0.5, math.nan, -0.0, math.inf, -math.inf]
INSTANTS = [0, -1, 1_700_000_000_123]

# The type and sample values of each column. typed() adds a null to the values.
SAMPLES: dict[str, tuple[pa.DataType, list[Any]]] = {
    **{
        f"int{n}": (pa.type_for_alias(f"int{n}"), [-(2 ** (n - 1)), 2 ** (n - 1) - 1])
        for n in [8, 16, 32, 64]
    },
    **{
        f"uint{n}": (pa.type_for_alias(f"uint{n}"), [0, 2**n - 1])
        for n in [8, 16, 32, 64]
    },
    "bool": (pa.bool_(), [True, False, False, True]),
    "float16": (pa.float16(), FLOATS),
    "float32": (pa.float32(), FLOATS),
    "float64": (pa.float64(), [*FLOATS, 5e-324]),
    "decimal9": (pa.decimal128(9, 2), [Decimal("-1.25"), Decimal("9999999.99")]),
    "decimal18": (pa.decimal128(18, 0), [-(10**18) + 1, 0]),
    "decimal38": (pa.decimal128(38, 10), [Decimal("-0.0000000001"), 10**27]),
    "date": (pa.date32(), [date(1, 1, 1), date(2024, 2, 29)]),
    "time_ms": (pa.time32("ms"), [0, 86_399_999]),
    "time_us": (pa.time64("us"), [1, 86_399_999_999]),
    "time_ns": (pa.time64("ns"), [1000, 86_399_999_999_000]),
    "naive_ms": (pa.timestamp("ms"), INSTANTS),
    "naive_ns": (pa.timestamp("ns"), INSTANTS),
    "utc": (pa.timestamp("us", "UTC"), INSTANTS),
    "tokyo": (pa.timestamp("us", "Asia/Tokyo"), INSTANTS),
    "duration": (pa.duration("us"), [0, 1_700_000_123_000]),
    "uuid": (pa.uuid(), [UUID(int=1).bytes, UUID(int=2**128 - 1).bytes]),
    "string": (pa.string(), ["", "橋", "a\0b\n", "long " * 300]),
    "large_string": (pa.large_string(), ["", "é"]),
    "string_view": (pa.string_view(), ["", "longer than twelve bytes"]),
    "binary": (pa.binary(), [b"", b"\xff\x00"]),
    "fixed_binary": (pa.binary(3), [b"abc", b"\0\0\xff"]),
    "category": (pa.dictionary(pa.int32(), pa.string()), ["news", "law"]),
    "list": (pa.list_(pa.int64()), [[], [None], [1, None, 3], list(range(70))]),
    "large_list": (pa.large_list(pa.bool_()), [[], [True, None, False]]),
    "lists": (pa.list_(pa.list_(pa.string())), [[], [[]], [None, ["a", None], []]]),
    "struct": (POINT, POINTS),
    "structs": (pa.list_(POINT), [[], [None], POINTS]),
    "nested": (pa.struct({"point": POINT}), [{}, *({"point": p} for p in POINTS)]),
    "zone_inside": (pa.struct({"at": pa.timestamp("ms", "Asia/Tokyo")}), [{"at": 1}]),
    "map": (pa.map_(pa.string(), pa.float64()), [[], [("a", 1.5), ("b", None)]]),
    "map_of_structs": (pa.map_(pa.int32(), POINT), [[], list(enumerate(POINTS))]),
    "null": (pa.null(), []),
    "all_null": (pa.string(), []),
    "A name.with, marks é": (pa.int32(), [1, 2]),
}


def typed() -> pa.Table:
    """Return a table with a column for each of SAMPLES, and some non-nullable ones."""
    table = pa.table(
        {
            name: pa.array(cycle([*values, None], ROWS), kind)
            for name, (kind, values) in SAMPLES.items()
        }
    )
    x = pa.field("x", pa.int64(), nullable=False)
    required: list[tuple[str, pa.DataType, list[Any]]] = [
        ("required", pa.int64(), list(range(ROWS))),
        ("required_list", pa.list_(x), [[], [1, 2]]),
        ("required_struct", pa.struct([x]), [{"x": 1}, {"x": 2}]),
    ]
    for name, kind, values in required:
        field = pa.field(name, kind, nullable=False)
        table = table.append_column(field, pa.array(cycle(values, ROWS), kind))
    return table


def spoiled(records: pa.Table, columns: pa.Table) -> pa.Table:
    """Join records and columns side by side, with null records in the BAD rows."""
    records = records.take([None if i in BAD else i for i in range(ROWS)])
    fields = [*records.schema, *columns.schema]
    return pa.table(records.columns + columns.columns, schema=pa.schema(fields))


# The type and values that a reader finds in each column. The values are compared as
# text, so that NaN equals itself and 0.0 differs from -0.0.
Found = dict[str, tuple[object, list[str | None]]]


def spelled(values: list[Any]) -> list[str | None]:
    return [None if value is None else repr(value) for value in values]


def by_pyarrow(files: list[Path]) -> Found:
    table = pa.concat_tables(pq.read_table(file) for file in files)
    found: Found = {}
    for name, column in zip(table.column_names, table.columns):
        kind = column.type
        if pa.types.is_dictionary(kind):
            # rulefold does not preserve a categorical's code width or category order.
            kind = ("dictionary", kind.value_type)
        found[name] = kind, spelled(column.to_pylist())
    return found


def by_duckdb(files: list[Path]) -> Found:
    table = duckdb.read_parquet([str(file) for file in files])
    columns = zip(*table.select("COLUMNS(*)::VARCHAR").fetchall())
    return {
        n: (str(t), list(c)) for n, t, c in zip(table.columns, table.types, columns)
    }


def by_polars(files: list[Path]) -> Found:
    return {c.name: (c.dtype, spelled(c.to_list())) for c in pl.read_parquet(files)}


class Types(Case):
    """Each job reads a file that mixes valid and invalid records."""

    records = rules(ROWS).select(["permutation", "text"])

    def check(self, *jobs: str, folder: bool = False) -> None:
        readers = {r: r([self.file]) for r in [by_pyarrow, by_duckdb, by_polars]}
        good = [i for i in range(ROWS) if i not in BAD]
        for job in jobs or ["analyze", "convert", "binarize"]:
            out = f"{self.dir}/{job}/" if folder else self.out
            flag = "--annotate" if job == "analyze" else "-o"
            to = ["--to", "parquet"] if job == "binarize" else []
            rulefold(job, self.file, flag, out, *to, "--overwrite", status=3)
            files = sorted(Path(out).glob("*.parquet")) if folder else [self.out]
            for reader, given in readers.items():
                with self.subTest(job=job, reader=reader.__name__):
                    found = reader(files)
                    rows = found["input_row"][1]
                    virtual = [None] * (len(rows) - len(good))
                    self.assertEqual(bool(virtual), job == "binarize")
                    self.assertEqual(rows, [str(i + 1) for i in good] + virtual)
                    names = [n for n in given if n not in self.records.column_names]
                    self.assertEqual([n for n in found if n in names], names)
                    for name in names:
                        kind, values = given[name]
                        self.assertEqual(found[name][0], kind, name)
                        want = [values[i] for i in good] + virtual
                        for row, *both in zip(rows, found[name][1], want, strict=True):
                            self.assertEqual(both[0], both[1], f"{name}, row {row}")

    def test_pyarrow(self) -> None:
        table = spoiled(self.records, typed())
        for version, folder in itertools.product(["1.0", "2.0"], [False, True]):
            with self.subTest(version=version, folder=folder):
                pq.write_table(
                    table,
                    self.file,
                    data_page_version=version,
                    use_dictionary=folder,
                    row_group_size=20 if folder else 100,
                    data_page_size=50,
                    write_batch_size=7,
                )
                self.check(folder=folder)

    def test_as_spark_writes(self) -> None:
        names = ["naive_ns", "utc", "decimal9", "decimal18", "lists"]
        pq.write_table(
            spoiled(self.records, typed().select(names)),
            self.file,
            use_deprecated_int96_timestamps=True,
            store_decimal_as_integer=True,
            store_schema=False,
        )
        self.check()

    def test_duckdb(self) -> None:
        # DuckDB writes a duration as an interval, which Polars cannot read.
        table = spoiled(self.records, typed().drop_columns(["float16", "duration"]))
        own = """*, 'law'::ENUM('news', 'law') AS enum, '{"a": 1}'::JSON AS json,
            TIMETZ '12:00:00+02' AS time_tz, [required, 2]::BIGINT[2] AS array"""
        for version in ["V1", "V2"]:
            with self.subTest(version=version):
                copy = f"COPY (SELECT {own} FROM t) TO '{self.file}'"
                duckdb.from_arrow(table).query(
                    "t", f"{copy} (PARQUET_VERSION {version})"
                )
                self.check()

    def test_polars(self) -> None:
        frame = pl.DataFrame(spoiled(self.records, typed())).with_columns(
            enum=pl.col("category").cast(pl.String).cast(pl.Enum(["news", "law", "it"]))
        )
        frame.write_parquet(self.file, row_group_size=40)
        self.check()

    def test_pandas(self) -> None:
        frame = spoiled(self.records, pa.table({"n": range(ROWS)})).to_pandas()
        theirs = {
            "nullable": pd.array(cycle([2**62 + 1, None], ROWS), "Int64"),
            "flag": pd.array(cycle([True, None, False], ROWS), "boolean"),
            "name": cycle(["a", None], ROWS),
            "size": pd.Categorical(cycle(["S", "L", None], ROWS), ["S", "L"]),
            "seen": pd.date_range("2024-03-30", periods=ROWS, tz="Europe/Berlin"),
            "month": pd.period_range("2024-01", periods=ROWS, freq="M"),
            "band": pd.interval_range(0, ROWS),
            "took": pd.to_timedelta(range(ROWS), unit="s"),
        }
        frame.assign(**theirs).to_parquet(self.file, row_group_size=40)
        self.check()
        want = pd.read_parquet(self.file).drop(index=list(BAD)).reset_index(drop=True)
        self.written("analyze", self.file, status=3)
        found = pd.read_parquet(self.out)
        pd.testing.assert_frame_equal(
            found[list(theirs)], want[list(theirs)], check_categorical=False
        )

    def test_embeddings(self) -> None:
        # pyarrow cannot read a null of this type, which a virtual rule would have.
        kind = pa.list_(pa.float32(), 2)
        vectors = pa.array([[i, 0.5] for i in range(ROWS)], kind)
        self.save(spoiled(self.records, pa.table({"vector": vectors})))
        self.check("analyze", "convert")

    def test_alignments(self) -> None:
        self.records = pairs(ROWS)
        self.save(spoiled(self.records, typed()))
        self.check("analyze", "convert")

    def test_lcfrs(self) -> None:
        self.records = productions(ROWS)
        self.save(spoiled(self.records, typed()))
        self.check("convert", "binarize")
