"""Check that rulefold and treetools can read each other's LCFRS grammars.

Usage: check_treetools.py RULEFOLD

RULEFOLD is the path of the rulefold binary. The script always tests a synthetic
treebank, and also tests real ones if RULEFOLD_CORPORA names the folder of corpora.
"""

import contextlib
import io
import itertools
import json
import os
import random
import re
import subprocess
import sys
import tempfile
import unittest
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote
from xml.etree import ElementTree

from treetools import grammar, grammarinput, grammaroutput, treeinput

RULEFOLD = "rulefold"
CORPORA = os.environ.get("RULEFOLD_CORPORA", "")

# A production is its labels (left-hand side first) and its yield function. The yield
# function lists the variables of each component, as (child, component of that child).
Production = tuple[tuple[str, ...], tuple[tuple[tuple[int, int], ...], ...]]
Grammar = Counter[Production]
Lexicon = Counter[tuple[str, str]]


def rulefold(*args: object) -> Any:
    """Run rulefold, check that it succeeds, and return its JSON result."""
    command = [RULEFOLD, *map(str, args), "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise AssertionError(
            f"{args}: exit status {done.returncode}\n{done.stdout}{done.stderr}"
        )
    return json.loads(done.stdout)


def synthetic(sentences: int) -> str:
    """Return a seeded random treebank in export format, with gaps and odd labels."""
    rng = random.Random(1)
    tags = ["NN", "VVFIN", "$(", "$,", "$.", "N", "N1", "V12", "''"]
    words = ["a", "b", "thé", "(", ")", ",", "1", "50%", "'s"]
    lines = []
    for number in range(1, sentences + 1):
        length = rng.randint(1, 14)
        nodes = [(rng.choice(words), rng.choice(tags)) for _ in range(length)]
        loose, parents = list(range(length)), {}
        for phrase in range(500, 500 + rng.randint(0, 5)):
            for child in rng.sample(loose, min(len(loose), rng.randint(1, 5))):
                loose.remove(child)
                parents[child] = phrase
            loose.append(len(nodes))
            nodes.append((f"#{phrase}", rng.choice(["S", "NP", "VP", "VP2"])))
        lines.append(f"#BOS {number}")
        for i, (word, label) in enumerate(nodes):
            lines.append(f"{word}\t{label}\t--\t--\t{parents.get(i, 0)}")
        lines.append(f"#EOS {number}")
    return "\n".join(lines) + "\n"


def read(path: Path) -> tuple[Grammar, Lexicon]:
    """Return the productions and the words' tags as treetools reads them."""
    rules, words = grammarinput.rcg(str(path.with_suffix("")), "utf-8")
    productions: Grammar = Counter()
    for labels, yields in rules.items():
        for function, counts in yields.items():
            productions[labels, function] = sum(counts.values())
    return productions, Counter(
        {(word, tag): n for word, tags in words.items() for tag, n in tags.items()}
    )


def substitute(outer: Production, child: int, inner: Production) -> Production:
    """Replace a child by the right-hand side of its production."""
    labels = (*outer[0], *inner[0][1:])
    first = len(outer[0]) - 1
    components = []
    for component in outer[1]:
        variables = []
        for i, part in component:
            if i == child:
                variables += [(first + j, k) for j, k in inner[1][part]]
            else:
                variables.append((i, part))
        components.append(variables)
    # Children are in order of their first words, as they are when extracted.
    order = list(dict.fromkeys(i for i, _ in itertools.chain(*components)))
    return (labels[0], *(labels[i + 1] for i in order)), tuple(
        tuple((order.index(i), part) for i, part in c) for c in components
    )


def expand(binary: Grammar) -> tuple[Grammar, Grammar]:
    """Undo a binarization by substituting the virtual productions back in.

    Return the resulting grammar, and how often each virtual production was used.
    """
    virtual = {p[0][0]: p for p in binary if p[0][0].startswith("@")}
    expanded: Grammar = Counter()
    uses: Grammar = Counter()
    for production, count in binary.items():
        if production[0][0] in virtual:
            continue
        while found := [s for s in production[0][1:] if s in virtual]:
            inner = virtual[found[0]]
            uses[inner] += count
            production = substitute(
                production, production[0].index(found[0]) - 1, inner
            )
        expanded[production] += count
    return expanded, uses


def their_trees(treebank: Path, copy: Path) -> Iterator[Any]:
    """Read a treebank with treetools, through a copy that is adjusted to suit it.

    In export format, treetools requires a number after #BOS. In TIGER XML, it skips a
    sentence with several roots, so the copy joins them under a new VROOT, as rulefold
    does.
    """
    if treebank.suffix == ".export":
        text = treebank.read_text(encoding="utf-8")
        copy.write_text(re.sub(r"(?m)^#BOS.*", "#BOS 1", text), encoding="utf-8")
        yield from treeinput.export(str(copy), "utf-8")
        return
    corpus = ElementTree.parse(treebank)
    for graph in corpus.iter("graph"):
        children = {edge.attrib["idref"] for edge in graph.iter("edge")}
        nodes = [n.attrib["id"] for n in graph.iter() if n.tag in ("t", "nt")]
        roots = [node for node in nodes if node not in children]
        if len(roots) > 1:
            [phrases] = graph.findall("nonterminals")
            top = ElementTree.SubElement(phrases, "nt", id="top", cat="VROOT")
            for root in roots:
                ElementTree.SubElement(top, "edge", idref=root, label="--")
    corpus.write(copy, encoding="utf-8")
    yield from treeinput.tigerxml(str(copy), "utf-8", quiet=True)


class Case(unittest.TestCase):
    """A test case with its own temporary folder."""

    def setUp(self) -> None:
        self.dir = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def same(self, got: Counter[Any], want: Counter[Any], what: str) -> None:
        if got != want:
            extra, missing = (got - want).most_common(3), (want - got).most_common(3)
            self.fail(f"{what} differ\nextra: {extra}\nmissing: {missing}")

    def load(self, path: Path, written: dict[str, int]) -> tuple[Grammar, Lexicon]:
        """Read rulefold's grammar with treetools, and check rulefold's counts."""
        productions, lexicon = read(path)
        self.assertEqual(len(productions), written["records"], "productions")
        self.assertEqual(len(lexicon), written["lexicon_records"], "tagged words")
        ours = rulefold("analyze", path, "--weight", "count")
        ranks: Counter[str] = Counter()
        fan_outs: Counter[str] = Counter()
        for (labels, function), count in productions.items():
            ranks[str(len(labels) - 1)] += count
            fan_outs[str(len(function))] += count
        self.same(ranks, Counter(ours["rank"]), "counts by rank")
        self.same(fan_outs, Counter(ours["fan_out"]), "counts by fan-out")
        return productions, lexicon

    def check_ours(self, treebank: Path) -> None:
        """Check that treetools reads rulefold's grammar, plain and binarized."""
        plain, binary = self.dir / "plain.rcg", self.dir / "binary.rcg"
        result = rulefold("extract", treebank, "-o", plain, "--overwrite")
        productions, lexicon = self.load(plain, result["output"])
        total = productions.total() + lexicon.total()
        self.assertEqual(total, result["occurrences"], "sum of counts")

        result = rulefold("binarize", plain, "-o", binary, "--overwrite")
        split, split_lexicon = self.load(binary, result["output"])
        self.assertLessEqual(max(len(labels) - 1 for labels, _ in split), 2, "rank")
        self.same(split_lexicon, lexicon, "the lexicons")
        expanded, uses = expand(split)
        self.same(expanded, productions, "the expanded and extracted grammars")
        virtual = Counter({p: n for p, n in split.items() if p[0][0].startswith("@")})
        self.same(virtual, uses, "the counts and uses of virtual productions")

        # A parser matches the grammar's tags to the lexicon's, so both files must
        # spell them in the same way.
        heads = {labels[0] for labels, _ in productions}
        leaves = {label for labels, _ in productions for label in labels[1:]} - heads
        tags = {tag for _, tag in lexicon}
        self.assertFalse(leaves - tags, f"not among the lexicon's tags, {sorted(tags)}")

    def check_markovized(self, treebank: Path) -> None:
        """Check that treetools reads a markovized grammar, and that its counts agree.

        In trees, a nonterminal is rewritten as often as it occurs as a child.
        """
        path = self.dir / "markov.rcg"
        prepare = ["--punctuation", "attach", "--root", "VROOT"]
        markov = ["--binarize", "head-driven", "--horizontal", 1, "--vertical", 2]
        result = rulefold(
            "extract", treebank, *prepare, *markov, "-o", path, "--overwrite"
        )
        productions, lexicon = self.load(path, result["output"])
        children: Counter[str] = Counter({"VROOT": result["records"]})
        parents: Counter[str] = Counter()
        for (labels, _), count in productions.items():
            self.assertLessEqual(len(labels) - 1, 2, "rank")
            parents[labels[0]] += count
            for label in labels[1:]:
                children[label] += count
        for (_, tag), count in lexicon.items():
            parents[tag] += count
        self.same(parents, children, "the counts of left-hand sides and of children")
        derived = rulefold("verify", treebank, path, *prepare)["matched"]
        self.assertEqual(derived, result["records"], "derived trees")

    def check_theirs(self, treebank: Path) -> None:
        """Check that rulefold reads treetools' grammar, and extracts the same one."""
        rules: dict[Any, Any] = {}
        words: dict[str, Counter[str]] = {}
        trees = 0
        for tree in their_trees(treebank, self.dir / "copy"):
            grammar.extract(tree, rules, words)
            trees += 1
        ours, theirs = self.dir / "ours.rcg", self.dir / "theirs.rcg"
        # Silence the warning that treetools prints for each word that is a bracket.
        with contextlib.redirect_stderr(io.StringIO()):
            grammaroutput.rcg(rules, words, str(theirs.with_suffix("")), "utf-8")
        result = rulefold("extract", treebank, "-o", ours, "--overwrite")
        self.assertEqual(result["records"], trees, "trees")
        # rulefold escapes the lexicon's tags as it does the grammar's, so undo that:
        # $%28% is $(, and N1% is N1.
        tagged = Counter({(w, t): n for w in words for t, n in words[w].items()})
        lexicon = Counter(
            {
                (w, unquote(t.removesuffix("%"))): n
                for (w, t), n in read(ours)[1].items()
            }
        )
        self.same(lexicon, tagged, "the lexicons of rulefold and treetools")
        self.assertTrue(rulefold("verify", ours, theirs)["equivalent"])


class Synthetic(Case):
    """A treebank whose labels could be mistaken for the syntax of the rcg format."""

    def setUp(self) -> None:
        super().setUp()
        self.treebank = self.dir / "synthetic.export"
        self.treebank.write_text(synthetic(300), encoding="utf-8")

    def test_our_grammars(self) -> None:
        self.check_ours(self.treebank)
        self.check_markovized(self.treebank)

    def test_their_grammar(self) -> None:
        self.check_theirs(self.treebank)


@unittest.skipUnless(CORPORA, "RULEFOLD_CORPORA is not set")
class Corpora(Case):
    """Public treebanks."""

    constituency = ("discontinuous/*.export", "discontinuous/*.xml")

    def treebanks(self, *patterns: str) -> Iterator[Path]:
        for pattern in patterns:
            paths = sorted(Path(CORPORA).glob(pattern))
            self.assertTrue(paths, f"no {pattern} in {CORPORA}")
            yield from paths

    def test_our_grammars(self) -> None:
        for treebank in self.treebanks(*self.constituency, "ud/*.conllu.gz"):
            with self.subTest(treebank.name):
                self.check_ours(treebank)

    def test_markovized_grammars(self) -> None:
        for treebank in self.treebanks("discontinuous/alpino.xml.gz", "ud/la_*"):
            with self.subTest(treebank.name):
                self.check_markovized(treebank)

    def test_their_grammars(self) -> None:
        for treebank in self.treebanks(*self.constituency):
            with self.subTest(treebank.name):
                self.check_theirs(treebank)


if __name__ == "__main__":
    RULEFOLD = str(Path(sys.argv.pop(1)).resolve())
    unittest.main()
