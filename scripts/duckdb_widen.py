"""Use DuckDB to turn a Parquet file of rules into tables like a user's own.

Usage: duckdb_widen.py RULES WIDE NARROW

WIDE is a copy of RULES with ten more columns of synthetic values. One of them is lang,
which has 100 distinct values in random order. NARROW has only permutation and lang.
"""

import sys

import duckdb

WIDE = """
    SELECT
        * EXCLUDE (file_row_number),
        file_row_number AS uid,
        'l' || hash(uid) % 100 AS lang,
        (hash(lhs) % 50)::INTEGER AS document,
        hash(source) % 1000 / 1000 AS quality,
        hash(target) % 2 = 0 AS checked,
        md5(source)[:12] AS tag,
        DATE '2020-01-01' + (hash(source) % 900)::INTEGER AS day,
        CASE WHEN hash(text) % 3 > 0 THEN length(text) END AS length,
        [length(source), length(target)] AS lengths,
        {'label': lhs, 'length': length(lhs)} AS root
    FROM read_parquet($source, file_row_number = true)
"""
NARROW = "SELECT permutation, lang FROM read_parquet($source)"


def main(rules: str, wide: str, narrow: str) -> None:
    duckdb.execute("SET enable_progress_bar = false")
    for query, source, to in [(WIDE, rules, wide), (NARROW, wide, narrow)]:
        copy = f"COPY ({query}) TO $to (FORMAT parquet, USE_TMP_FILE true)"
        duckdb.execute(copy, {"source": source, "to": to})


if __name__ == "__main__":
    main(*sys.argv[1:])
