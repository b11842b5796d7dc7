"""Align a parallel corpus with eflomal, and parse its English side with CoreNLP.

FOREIGN and ENGLISH are tokenized UTF-8 files with one sentence a line, either plain or
gzipped. The script writes the files source, target, links and trees into FOLDER, ready
for `rulefold extract`. The links and trees are model-labelled. To resume an interrupted
run, repeat the command.

Needs a JDK and Maven. The first run downloads CoreNLP, which is licensed under the GPL.
CoreNLP runs as a separate program, and is not part of rulefold.
"""

import argparse
import contextlib
import gzip
import io
import os
import queue
import re
import shutil
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from eflomal import Aligner

SCRIPTS = Path(__file__).resolve().parent
CORENLP = "edu.stanford.nlp:stanford-corenlp:4.5.10"
JARS = SCRIPTS.parent / ".tools" / f"corenlp-{CORENLP.rsplit(':', 1)[1]}"
PARSER_HEAP = "1536m"
# The number of sentences that are parsed and saved together: about 20 seconds of work.
PIECE = 5000

# As in rulefold, only ASCII spaces and tabs separate words, so U+3000 can be a word.
WORD = re.compile(r"[^ \t\r\n]+")
NEIGHBOURS = [(-1, 0), (0, -1), (1, 0), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1)]

Link = tuple[int, int]
Parser = Callable[[str], str]


class CorpusError(Exception):
    """A problem that the user can fix. It is reported without a traceback."""


def read_sentences(path: Path) -> list[str]:
    """Return the sentences of a file, with one space between words."""
    data = path.read_bytes()
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.decompress(data)
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise CorpusError(f"{path}: {error}") from error
    if b"\n" not in data:
        data = data.replace(b"\r", b"\n")
    sentences = []
    for number, line in enumerate(io.BytesIO(data), 1):
        try:
            sentences.append(" ".join(WORD.findall(line.decode("utf-8-sig"))))
        except UnicodeDecodeError as error:
            raise CorpusError(f"{path}:{number}: not UTF-8") from error
    while sentences and not sentences[-1]:
        sentences.pop()
    return sentences


def read_lines(path: Path) -> list[str]:
    return [line.decode() for line in path.read_bytes().splitlines()]


def write_lines(path: Path, lines: Iterable[str]) -> None:
    """Write a file atomically, so that an interruption leaves no partial file."""
    part = path.with_name(f".{path.name}.part")
    with part.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(f"{line}\n" for line in lines)
    part.replace(path)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def keep_text(path: Path, sentences: list[str]) -> None:
    """Save one side of the corpus, or check that it matches an earlier run's copy."""
    if not path.exists():
        write_lines(path, sentences)
    elif read_lines(path) != sentences:
        raise CorpusError(f"{path} contains a different corpus; use a new folder")


def grow_diag_final_and(forward: set[Link], reverse: set[Link]) -> set[Link]:
    """Symmetrize the links of the two directions, as in Koehn et al. (2005)."""
    links = forward & reverse
    sources = {i for i, _ in links}
    targets = {j for _, j in links}

    def add(i: int, j: int) -> None:
        links.add((i, j))
        sources.add(i)
        targets.add(j)

    either = forward | reverse
    size = -1
    while size != len(links):
        size = len(links)
        for i, j in sorted(links):
            for di, dj in NEIGHBOURS:
                a, b = i + di, j + dj
                if (a, b) in either and not (a in sources and b in targets):
                    add(a, b)
    for i, j in sorted(forward) + sorted(reverse):
        if i not in sources and j not in targets:
            add(i, j)
    return links


def parse_links(line: str) -> set[Link]:
    return {(int(i), int(j)) for i, j in (link.split("-") for link in line.split())}


def numbered(sentences: Iterable[str]) -> Iterator[str]:
    """Replace each word with a number, ignoring case.

    eflomal splits words at any Unicode space, so it could otherwise count the words
    differently from rulefold.
    """
    numbers: dict[str, str] = {}
    for sentence in sentences:
        words = WORD.findall(sentence.lower())
        yield " ".join(numbers.setdefault(word, str(len(numbers))) for word in words)


def align(sources: list[str], targets: list[str]) -> Iterator[str]:
    """Yield each pair's links in Pharaoh format, with the source first."""
    with tempfile.TemporaryDirectory() as folder:
        forward, reverse = Path(folder, "forward"), Path(folder, "reverse")
        Aligner().align(
            numbered(sources),
            numbered(targets),
            links_filename_fwd=str(forward),
            links_filename_rev=str(reverse),
        )
        for there, back in zip(read_lines(forward), read_lines(reverse), strict=True):
            links = grow_diag_final_and(parse_links(there), parse_links(back))
            yield " ".join(f"{i}-{j}" for i, j in sorted(links))


def fetch_corenlp() -> None:
    if JARS.exists():
        return
    say("Fetching CoreNLP and its English models, about 450 MB")
    part = JARS.with_name(f"{JARS.name}.part")
    for artifact in CORENLP, f"{CORENLP}:jar:models-english":
        maven = ["mvn", "--batch-mode", "--quiet", "dependency:copy"]
        where = [f"-Dartifact={artifact}", f"-DoutputDirectory={part}"]
        subprocess.run([*maven, *where], check=True)
    part.replace(JARS)


@contextlib.contextmanager
def corenlp() -> Iterator[Parser]:
    """Start a CoreNLP process, and yield a function that parses one sentence."""
    command = ["java", f"-Xmx{PARSER_HEAP}", "-XX:+UseSerialGC", "-cp", f"{JARS}/*"]
    command.append(str(SCRIPTS / "corenlp" / "Parse.java"))
    pipe = subprocess.PIPE
    with (
        tempfile.TemporaryFile("w+", errors="replace") as log,
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=log) as java,
    ):

        def parse(sentence: str) -> str:
            assert java.stdin and java.stdout
            with contextlib.suppress(BrokenPipeError):
                os.write(java.stdin.fileno(), f"{sentence}\n".encode())
            tree = java.stdout.readline()
            if not tree.endswith(b"\n"):
                log.seek(0)
                raise CorpusError(f"CoreNLP stopped at {sentence!r}:\n{log.read()}")
            return tree.decode().removesuffix("\n")

        yield parse


def parse_in_pieces(
    sentences: list[str], pieces: Path, parsers: Sequence[Parser]
) -> Iterator[str]:
    """Yield each sentence's tree, reusing any results saved in the folder pieces."""
    pieces.mkdir(exist_ok=True)
    idle: queue.SimpleQueue[Parser] = queue.SimpleQueue()
    for parser in parsers:
        idle.put(parser)

    def parse_piece(start: int) -> Path:
        piece = pieces / f"{start:09}"
        if not piece.exists():
            parser = idle.get()
            try:
                write_lines(piece, map(parser, sentences[start : start + PIECE]))
            finally:
                idle.put(parser)
            say(f"Parsed up to {min(start + PIECE, len(sentences))}/{len(sentences)}")
        return piece

    with ThreadPoolExecutor(len(parsers)) as threads:
        for piece in threads.map(parse_piece, range(0, len(sentences), PIECE)):
            yield from read_lines(piece)


def parse_and_align(foreign: Path, english: Path, folder: Path, parsers: int) -> None:
    sources, targets = read_sentences(foreign), read_sentences(english)
    if len(sources) != len(targets) or not sources:
        raise CorpusError(
            f"{foreign} has {len(sources)} lines and {english} has {len(targets)}: "
            "both must have one line for each sentence pair"
        )
    folder.mkdir(parents=True, exist_ok=True)
    keep_text(folder / "source", sources)
    keep_text(folder / "target", targets)
    if not (folder / "trees").exists():
        fetch_corenlp()
        pieces = folder / "pieces"
        with contextlib.ExitStack() as running:
            started = [running.enter_context(corenlp()) for _ in range(parsers)]
            write_lines(folder / "trees", parse_in_pieces(targets, pieces, started))
        shutil.rmtree(pieces)
    if not (folder / "links").exists():
        say(f"Aligning {len(sources)} pairs")
        write_lines(folder / "links", align(sources, targets))
    say(f"{folder} has {len(sources)} pairs, with model-labelled links and trees")
    if failed := read_lines(folder / "trees").count("(())"):
        say(f"{failed} sentences have no tree, and extract will reject their pairs")


def main() -> None:
    flags = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    for name in "foreign", "english", "folder":
        flags.add_argument(name, metavar=name.upper(), type=Path)
    flags.add_argument(
        "--parsers",
        metavar="N",
        type=int,
        default=1,
        help="number of parsers to run at once; each uses 1.5 GB (default: 1)",
    )
    args = flags.parse_args()
    if args.parsers < 1:
        flags.error("--parsers must be at least 1")
    try:
        parse_and_align(args.foreign, args.english, args.folder, args.parsers)
    except (CorpusError, OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"{flags.prog}: {error}")
    except KeyboardInterrupt:
        sys.exit(f"{flags.prog}: interrupted; run the same command again to resume")


if __name__ == "__main__":
    main()
