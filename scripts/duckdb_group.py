"""Time DuckDB grouping a Parquet file by its permutation column.

Usage: duckdb_group.py FILE THREADS

Prints the seconds that the query took, and the number of rows that it counted.
Starting Python and DuckDB is not timed.
"""

import sys
import time

import duckdb


def main() -> None:
    path, threads = sys.argv[1:]
    connection = duckdb.connect(config={"threads": int(threads)})
    connection.execute("SET enable_progress_bar = false")
    query = """
        SELECT sum(n)
        FROM (SELECT count(*) AS n FROM read_parquet(?) GROUP BY permutation)
    """
    start = time.perf_counter()
    [(rows,)] = connection.execute(query, [path]).fetchall()
    print(time.perf_counter() - start, rows)


if __name__ == "__main__":
    main()
