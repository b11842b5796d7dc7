"""Time DuckDB grouping a Parquet file by its permutation column, or copying it to OUT.

Usage: duckdb_time.py FILE THREADS [OUT]

Prints the seconds that the query took, and the number of rows that it counted or
copied. Starting Python and DuckDB is not timed.
"""

import sys
import time

import duckdb

GROUP = """
    SELECT sum(n)
    FROM (SELECT count(*) AS n FROM read_parquet($1) GROUP BY permutation)
"""
COPY = "COPY (FROM read_parquet($1)) TO $2 (FORMAT parquet)"


def main(path: str, threads: str, *out: str) -> None:
    connection = duckdb.connect(config={"threads": int(threads)})
    connection.execute("SET enable_progress_bar = false")
    start = time.perf_counter()
    [(rows,)] = connection.execute(COPY if out else GROUP, [path, *out]).fetchall()
    print(time.perf_counter() - start, rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
