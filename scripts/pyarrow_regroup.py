"""Rewrites a Parquet file with pyarrow twice: as one row group, and as many."""

import sys

import pyarrow.parquet as pq

MANY_ROWS = 250_000


def main(source: str, one: str, many: str) -> None:
    table = pq.read_table(source)
    with pq.ParquetWriter(one, table.schema) as writer:
        writer.write_table(table, row_group_size=table.num_rows)
    assert pq.read_metadata(one).num_row_groups == 1
    pq.write_table(table, many, row_group_size=MANY_ROWS)


if __name__ == "__main__":
    main(*sys.argv[1:])
