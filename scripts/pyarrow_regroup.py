"""Write two copies of a Parquet file with pyarrow, with different row group sizes.

Usage: pyarrow_regroup.py SOURCE ONE MANY

ONE has a single row group. MANY has row groups of MANY_ROWS rows.
"""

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
