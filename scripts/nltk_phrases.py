"""Time NLTK's phrase extraction.

Usage: nltk_phrases.py FILE

Each line of the file is "source ||| target ||| links". Prints the seconds that
extraction took, and the number of phrase pairs. Reading the file is not timed,
and nothing is written.
"""

import sys
import time
from pathlib import Path

from nltk.translate.phrase_based import phrase_extraction

MAX_PHRASE_LENGTH = 7  # the usual limit, and faster than having no limit


def main() -> None:
    pairs = []
    for line in Path(sys.argv[1]).read_text(encoding="utf-8").split("\n")[:-1]:
        source, target, field = line.split(" ||| ")
        links = [tuple(map(int, link.split("-"))) for link in field.split()]
        pairs.append((source, target, links))
    start = time.perf_counter()
    count = sum(len(phrase_extraction(*pair, MAX_PHRASE_LENGTH)) for pair in pairs)
    print(time.perf_counter() - start, count)


if __name__ == "__main__":
    main()
