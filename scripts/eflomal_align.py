"""Align a bitext with eflomal, in both directions.

Usage: eflomal_align.py BITEXT FORWARD REVERSE

Each line of the bitext is "source ||| target". Both outputs have Pharaoh links,
with the source first.
"""

import sys
from pathlib import Path

from eflomal import Aligner
from parse_and_align import numbered


def main() -> None:
    lines = Path(sys.argv[1]).read_text(encoding="utf-8").split("\n")[:-1]
    sources, targets = zip(*(line.split(" ||| ", 1) for line in lines), strict=True)
    Aligner().align(
        numbered(sources),
        numbered(targets),
        links_filename_fwd=sys.argv[2],
        links_filename_rev=sys.argv[3],
    )


if __name__ == "__main__":
    main()
