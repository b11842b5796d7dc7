"""Check that binarizing a grammar does not change Apache Joshua's translations.

Usage: check_joshua.py RULEFOLD

RULEFOLD is the path of the rulefold binary. The script needs Java and Maven. It always
tests synthetic rules, and also tests real rules if RULEFOLD_CORPORA names the folder of
public corpora. The decoder uses only standard input and output, and opens no socket.
"""

import functools
import itertools
import math
import os
import random
import re
import subprocess
import sys
import tempfile
import unittest
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

RULEFOLD = "rulefold"
JOSHUA = Path(__file__).resolve().parent / "joshua" / "joshua"
CORPORA = os.environ.get("RULEFOLD_CORPORA", "")

NONTERMINAL = re.compile(r"\[([^\s,]+),(\d+)\]")
N_BEST = 100
# Joshua sums scores as 32-bit floats, and prints them to three decimal places.
TOLERANCE = 0.002
WEIGHTS = {
    "tm_pt_0": 1.0,
    "tm_pt_1": 0.5,
    "tm_pt_2": 0.25,
    "tm_glue_0": -10.0,
    "lm_0": 0.5,
    "WordPenalty": -0.5,
    "OOVPenalty": 1.0,
}


def run(*args: object, stdin: str = "", cwd: Path | None = None) -> str:
    """Run a command that must succeed, and return its standard output."""
    done = subprocess.run(
        [*map(str, args)],
        input=stdin,
        cwd=cwd,
        capture_output=True,
        encoding="utf-8",
        timeout=600,
        check=False,
    )
    if done.returncode != 0:
        output = done.stdout[-2000:] + done.stderr[-2000:]
        raise RuntimeError(f"{args}: exit status {done.returncode}\n{output}")
    return done.stdout


def read(path: Path) -> list[str]:
    return path.read_text(encoding="utf-8").splitlines()


def write(path: Path, lines: Iterable[object]) -> Path:
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
    return path


@dataclass(frozen=True)
class Rule:
    """A rule in Joshua's syntax, without word links."""

    lhs: str
    source: str
    target: str
    scores: str

    def __str__(self) -> str:
        return f"[{self.lhs}] ||| {self.source} ||| {self.target} ||| {self.scores}"

    @property
    def rank(self) -> int:
        return len(NONTERMINAL.findall(self.source))

    @property
    def virtual(self) -> bool:
        return self.lhs.startswith("V_")


def from_joshua(line: str) -> Rule:
    lhs, source, target, scores, *_ = (f.strip() for f in line.split("|||"))
    return Rule(lhs[1:-1], source, target, scores)


def from_cicada(line: str) -> Rule:
    """Flatten a merged string-to-tree rule, and turn its log scores into costs."""

    def leaves(tree: str) -> str:
        bare = re.sub(r"\\(.)|\[[^]\s]+\]\(|\)", lambda m: m[1] or " ", tree)
        return " ".join(bare.split())

    source, tree, scores, count = (f.strip() for f in line.split("|||"))
    target = leaves(tree)
    linked = {m[2]: m[0] for m in NONTERMINAL.finditer(target)}
    source = NONTERMINAL.sub(lambda m: linked[m[2]], leaves(source))
    costs = " ".join(str(-float(score)) for score in scores.split())
    features = f"{costs} Count={count.removeprefix('count=')}"
    return Rule(tree[1 : tree.index("]")], source, target, features)


@dataclass(frozen=True)
class Derivation:
    """An entry of an n-best list."""

    text: str
    score: float
    features: Mapping[str, float]
    ranks: frozenset[int]  # the ranks of the rules in the derivation

    def matches(self, other: "Derivation") -> bool:
        pairs = [(self.score, other.score)] + [
            (self.features.get(name, 0), other.features.get(name, 0))
            for name in {*self.features, *other.features}
        ]
        return self.text == other.text and all(
            abs(a - b) <= TOLERANCE for a, b in pairs
        )


NBest = list[Derivation]


@dataclass(frozen=True)
class Decoder:
    """Joshua's input and settings, except the grammar. Pruning is off by default."""

    sentences: Sequence[str]
    glued: Sequence[str]
    language_model: Sequence[str] = ()
    n_best: int = N_BEST
    unique: bool = False  # list only the best derivation of each translation
    max_span: int = 1000  # -1 would apply rules only from the first word
    settings: Sequence[str] = ()

    def decode(self, rules: Iterable[Rule]) -> list[NBest]:
        """Return each sentence's best derivations, or [] if it has no parse."""
        glue = [
            Rule("GOAL", "<s>", "<s>", "0"),
            Rule("GOAL", "[GOAL,1] </s>", "[GOAL,1] </s>", "0"),
        ]
        for label in self.glued:
            side = f"[GOAL,1] [{label},2]"
            glue.append(Rule("GOAL", side, side, "-1"))
        config = [
            f"tm = thrax -owner pt -maxspan {self.max_span} -path grammar",
            "tm = thrax -owner glue -maxspan -1 -path glue",
            "pop-limit = 0",
            "num-translation-options = 0",
            f"use-unique-nbest = {str(self.unique).lower()}",
            f"top-n = {self.n_best}",
            "output-format = %i ||| %s ||| %f ||| %c",
            "feature-function = WordPenalty",
            "feature-function = OOVPenalty",
            *(f"{name} {weight}" for name, weight in WEIGHTS.items()),
            *self.settings,
        ]
        if self.language_model:
            config.append(
                "feature-function = LanguageModel"
                " -lm_type berkeleylm -lm_order 2 -lm_file lm"
            )
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            # Add an unweighted feature to record which ranks a derivation uses.
            write(folder / "grammar", (f"{r} rank{r.rank}=1" for r in rules))
            write(folder / "glue", glue)
            write(folder / "lm", self.language_model)
            write(folder / "config", config)
            output = run(
                *(JOSHUA, "-c", "config"),
                stdin="".join(f"{s}\n" for s in self.sentences),
                cwd=folder,
            )
        return self.parse(output)

    def parse(self, output: str) -> list[NBest]:
        lists: dict[int, NBest] = defaultdict(list)
        for line in output.splitlines():
            index, text, listed, score = (f.strip() for f in line.split("|||"))
            pairs = (pair.split("=") for pair in listed.split())
            values = {name: float(value) for name, value in pairs}
            ranks = frozenset(int(n[4:]) for n in values if n.startswith("rank"))
            features = {n: v for n, v in values.items() if not n.startswith("rank")}
            entries = lists[int(index)]
            # Joshua echoes a sentence that has no parse, with no features.
            if values:
                entries.append(Derivation(text, float(score), features, ranks))
        if sorted(lists) != list(range(len(self.sentences))):
            raise RuntimeError(f"Joshua answered only sentences {sorted(lists)}")
        return [lists[i] for i in sorted(lists)]

    def differences(self, want: list[NBest], got: list[NBest]) -> list[str]:
        """Describe the first difference for each sentence that has one."""
        found = []
        for sentence, a, b in zip(self.sentences, want, got, strict=True):
            if text := self.difference(a, b):
                found.append(f"{sentence}: {text}")
        return found

    def difference(self, want: NBest, got: NBest) -> str:
        if len(want) != len(got):
            return f"{len(want)} derivations became {len(got)}"
        for place, (a, b) in enumerate(zip(want, got, strict=True), 1):
            if abs(a.score - b.score) > TOLERANCE:
                return f"at position {place}, {a} became {b}"
        # Tied derivations can come in any order, and a full n-best list may include
        # only some of those that tie for last place.
        full = len(want) == self.n_best
        floor = want[-1].score + 2 * TOLERANCE if full else -math.inf
        for verb, ours, theirs in [("lost", want, got), ("gained", got, want)]:
            left = list(theirs)
            for entry in (d for d in ours if d.score > floor):
                match = next((d for d in left if d.matches(entry)), None)
                if match is None:
                    return f"{verb} {entry}"
                left.remove(match)
        return ""


def swap_link(rule: Rule) -> Rule:
    """Exchange the two nonterminals of a binary rule's target."""
    a, b = (m[0] for m in NONTERMINAL.finditer(rule.target))
    swapped = ({a: b, b: a}.get(token, token) for token in rule.target.split())
    return replace(rule, target=" ".join(swapped))


class Synthetic:
    """A seeded grammar of meaningless words, with sentences that it derives.

    Its labels are escaped as Joshua requires.
    """

    tags = ("NN", "DT", "PRP$", "-LRB-", "%2C", ":")
    phrases = ("NP", "VP", "S/NP")
    # These permutations cannot be binarized. The last one factors to rank 4.
    hard = ((2, 4, 1, 3), (3, 5, 1, 4, 2), (4, 3, 6, 1, 2, 5))

    def __init__(self, seed: int) -> None:
        self.rng = rng = random.Random(seed)
        self.words = [f"e{i}" for i in range(30)]
        self.rules: list[Rule] = []
        for i, tag in enumerate(self.tags):
            for source in [f"é{i}", f"f{i}", f"f{i}"]:
                self.rules.append(Rule(tag, source, self.word(), self.scores()))
        for phrase in self.phrases:
            self.add(phrase, [rng.choice(self.tags)], [1])

        orders: list[Sequence[int]] = [*self.hard]
        for rank in range(2, 7):
            orders += [self.binarizable(rank) for _ in range(6)]
        tops = []
        for order in orders:
            labels = rng.choices(self.tags * 2 + self.phrases, k=len(order))
            rule = self.add(rng.choice(self.phrases), labels, order)
            tops.append(rule)
            # Add a competing rule with the same source, which may share virtual rules.
            target = rule.target.split()
            target.insert(rng.randint(0, len(target)), self.word())
            rival = replace(rule, target=" ".join(target), scores=self.scores())
            self.rules.append(rival)
        self.sentences = [self.derive(rule, 1) for rule in tops]
        self.language_model = self.bigrams()

    def word(self) -> str:
        return self.rng.choice(self.words)

    def scores(self) -> str:
        return " ".join(f"{self.rng.uniform(0.1, 4):.4f}" for _ in range(3))

    def binarizable(self, rank: int) -> list[int]:
        if rank == 1:
            return [1]
        cut = self.rng.randrange(1, rank)
        left = self.binarizable(cut)
        right = [cut + i for i in self.binarizable(rank - cut)]
        return self.rng.choice([left + right, right + left])

    def add(self, lhs: str, labels: Sequence[str], order: Sequence[int]) -> Rule:
        """Add a rule with words scattered on both sides."""
        source = [f"[{label},{i}]" for i, label in enumerate(labels, 1)]
        target = [source[i - 1] for i in order]
        for _ in range(self.rng.randint(0, 3)):
            word = f"w{self.rng.randrange(4)}"
            source.insert(self.rng.randint(0, len(source)), word)
        for _ in range(self.rng.randint(0, 3)):
            target.insert(self.rng.randint(0, len(target)), self.word())
        rule = Rule(lhs, " ".join(source), " ".join(target), self.scores())
        self.rules.append(rule)
        return rule

    def derive(self, rule: Rule, depth: int) -> str:
        """Derive a source string from rule, nesting long rules up to depth levels."""

        def expand(match: re.Match[str]) -> str:
            rules = [r for r in self.rules if r.lhs == match[1]]
            rules = [r for r in rules if r.rank <= (3 if depth > 0 else 1)]
            return self.derive(self.rng.choice(rules), depth - 1)

        return NONTERMINAL.sub(expand, rule.source)

    def bigrams(self) -> list[str]:
        """Return a random ARPA bigram model, so that word order affects the score."""
        words = ["<unk>", "<s>", "</s>", *self.words]
        pairs = list(itertools.product(["<s>", *self.words], [*self.words, "</s>"]))
        return [
            *("\\data\\", f"ngram 1={len(words)}", f"ngram 2={len(pairs)}"),
            *("", "\\1-grams:"),
            *(f"-2\t{word}\t-1" for word in words),
            *("", "\\2-grams:"),
            *(f"{-self.rng.uniform(0.1, 3):.4f}\t{a} {b}" for a, b in pairs),
            *("", "\\end\\"),
        ]


def as_moses(rule: Rule) -> str:
    """Format a rule for Moses, with links by position and scores as probabilities."""
    source, target = rule.source.split(), rule.target.split()
    links = [
        f"{i}-{target.index(token)}"
        for i, token in enumerate(source)
        if NONTERMINAL.fullmatch(token)
    ]
    fields = [
        NONTERMINAL.sub(r"[X][\1]", rule.source) + " [X]",
        NONTERMINAL.sub(r"[X][\1]", rule.target) + f" [{rule.lhs}]",
        " ".join(repr(math.exp(-float(cost))) for cost in rule.scores.split()),
        " ".join(links),
    ]
    return " ||| ".join(fields).replace("%2C", ",")


class Case(unittest.TestCase):
    """A test case with its own temporary folder."""

    def setUp(self) -> None:
        self.dir = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def binarize(self, grammar: Path, *flags: str) -> list[Rule]:
        out = Path(tempfile.mkdtemp(dir=self.dir)) / "binarized.txt"
        run(RULEFOLD, "binarize", grammar, "-o", out, *flags)
        return [from_joshua(line) for line in read(out)]

    def check_same(
        self, decoder: Decoder, want: list[NBest], rules: list[Rule]
    ) -> list[NBest]:
        got = decoder.decode(rules)
        if found := decoder.differences(want, got):
            self.fail(f"{len(found)} sentences differ:\n" + "\n".join(found[:5]))
        count = sum(map(len, got))
        print(f"{self.id()}: {len(rules)} rules, {len(got)} sentences, {count} agree")
        return got


def ranks_used(lists: list[NBest]) -> Counter[int]:
    """Count the derivations that use each rank."""
    return Counter(rank for entries in lists for d in entries for rank in d.ranks)


class SyntheticRules(Case):
    """Ranks up to 6, decoded with a bigram model. Every derivation is compared."""

    grammar = Synthetic(seed=1)
    decoder = Decoder(
        grammar.sentences, grammar.phrases, grammar.language_model, n_best=10_000
    )

    @classmethod
    @functools.cache
    def original(cls) -> list[NBest]:
        return cls.decoder.decode(cls.grammar.rules)

    def setUp(self) -> None:
        super().setUp()
        self.file = write(self.dir / "synthetic.txt", self.grammar.rules)

    def check(self, file: Path, *flags: str, ranks: set[int]) -> None:
        """Binarize file, compare translations, and check the ranks left above 2."""
        rules = self.binarize(file, *flags)
        self.assertEqual({r.rank for r in rules} - {0, 1, 2}, ranks)
        got = self.check_same(self.decoder, self.original(), rules)
        self.assertEqual(set(ranks_used(got)) - {0, 1, 2}, ranks)

    def test_lists_are_whole_and_use_long_rules(self) -> None:
        for entries in self.original():
            self.assertIn(len(entries), range(1, self.decoder.n_best))
        best = [entries[:1] for entries in self.original()]
        self.assertEqual(set(ranks_used(best)), set(range(7)))

    def test_default(self) -> None:
        self.check(self.file, ranks={4, 5})

    def test_all_with_readable_names(self) -> None:
        self.check(self.file, "--all", "--names", "readable", ranks={4, 5})

    def test_keep(self) -> None:
        self.check(self.file, "--non-binarizable", "keep", ranks={4, 5, 6})

    def test_bare_commas_in_labels(self) -> None:
        write(self.file, (str(r).replace("%2C", ",") for r in self.grammar.rules))
        self.check(self.file, "--to", "joshua", ranks={4, 5})

    def test_from_moses(self) -> None:
        write(self.file, map(as_moses, self.grammar.rules))
        self.check(self.file, "--to", "joshua", ranks={4, 5})

    def test_swapped_link_is_caught(self) -> None:
        rules = self.binarize(self.file)
        victims = []
        for rule in rules:
            # Swapping two children that can cover the same words may change nothing,
            # so choose rules whose children are two different tags.
            labels = {m[1] for m in NONTERMINAL.finditer(rule.source)}
            if rule.virtual and rule.rank == len(labels & {*self.grammar.tags}) == 2:
                victims.append(rule)
        for victim in random.Random(1).sample(victims, 2):
            got = self.decoder.decode(swap_link(r) if r is victim else r for r in rules)
            self.assertTrue(self.decoder.differences(self.original(), got), victim)

    def test_glued_virtual_labels_add_translations(self) -> None:
        rules = self.binarize(self.file)
        virtual = sorted({r.lhs for r in rules if r.virtual})
        glued = [*self.decoder.glued, *virtual]
        got = replace(self.decoder, glued=glued, n_best=N_BEST).decode(rules)
        known = {d.text for entries in self.original() for d in entries}
        self.assertTrue({d.text for entries in got for d in entries} - known)

    def test_phrase_penalty_counts_virtual_rules(self) -> None:
        rules = self.binarize(self.file)
        settings = ["feature-function = PhrasePenalty", "PhrasePenalty -1"]
        decoder = replace(self.decoder, settings=settings, n_best=10)
        want = decoder.decode(self.grammar.rules)
        self.assertTrue(decoder.differences(want, decoder.decode(rules)))

        # The fix is to count rules with a feature on each original rule instead.
        counted = (replace(r, scores=f"{r.scores} Rules=1") for r in self.grammar.rules)
        rules = self.binarize(write(self.file, counted))
        got = replace(decoder, settings=["Rules -1"]).decode(rules)
        got = [[replace(d, features={}) for d in entries] for entries in got]
        want = [[replace(d, features={}) for d in entries] for entries in want]
        self.assertEqual(decoder.differences(want, got), [])

    def test_pruning_differs(self) -> None:
        decoder = replace(self.decoder, settings=["pop-limit = 5"], n_best=1)
        want = decoder.decode(self.grammar.rules)
        got = decoder.decode(self.binarize(self.file))
        self.assertTrue(decoder.differences(want, got))

    def test_span_limit(self) -> None:
        decoder = replace(self.decoder, max_span=8)
        want = decoder.decode(self.grammar.rules)
        self.assertTrue(decoder.differences(self.original(), want))
        self.check_same(decoder, want, self.binarize(self.file))


@unittest.skipUnless(CORPORA, "RULEFOLD_CORPORA is not set")
class HansardsRules(Case):
    """Minimal GHKM rules, from French to English trees.

    Joshua's search is not exact on chains of unary rules, whether or not the grammar
    is binarized. So a unary rule is dropped if another unary rule produces its child.
    """

    corpus = Path(CORPORA) / "hansards-trees"

    def extract(self, form: str, parse: Callable[[str], Rule]) -> Path:
        out = self.dir / f"{form}.txt"
        run(
            *(RULEFOLD, "extract", self.corpus / "test.align", "--links", "sure"),
            *("--source", self.corpus / "test.f"),
            *("--trees", self.corpus / "test.etrees"),
            *("--merge", "--to", form, "-o", out),
        )
        rules = [(line, parse(line)) for line in read(out)]
        made = {rule.lhs for _, rule in rules if NONTERMINAL.fullmatch(rule.source)}
        chained = {f"[{label},1]" for label in made}
        return write(out, (line for line, rule in rules if rule.source not in chained))

    def check(
        self, form: str, parse: Callable[[str], Rule], n_best: int, unique: bool
    ) -> None:
        file = self.extract(form, parse)
        rules = [parse(line) for line in read(file)]
        # Each sentence is enclosed in "<s snum=N>" and "</s>".
        tokens = (line.split()[2:-1] for line in read(self.corpus / "test.f"))
        sentences = sorted({" ".join(t) for t in tokens if 6 <= len(t) <= 12})
        labels = sorted({rule.lhs for rule in rules})
        decoder = Decoder(sentences, labels, n_best=n_best, unique=unique)

        want = decoder.decode(rules)
        self.assertTrue(all(want))
        used = ranks_used([entries[:1] for entries in want])
        self.assertLessEqual({3, 4, 5}, set(used))
        print(f"{len(rules)} rules; best derivations by rank: {sorted(used.items())}")
        got = self.check_same(decoder, want, self.binarize(file, "--to", "joshua"))
        # Any long rules that remain are non-binarizable, so their rank is at least 4.
        self.assertNotIn(3, ranks_used(got))

    def test_flat_rules(self) -> None:
        self.check("joshua", from_joshua, N_BEST, unique=False)

    def test_tree_rules(self) -> None:
        # Binarizing a tree rule adds a unary rule from its label to a virtual one.
        # Joshua lists derivations with unary rules more than once, so compare only
        # distinct translations.
        self.check("cicada", from_cicada, 20, unique=True)


class UnaryChains(unittest.TestCase):
    """Show why HansardsRules drops unary chains. This tests Joshua, not rulefold."""

    def test_better_derivation_is_missed(self) -> None:
        def step(lhs: str, child: str) -> Rule:
            return Rule(lhs, f"[{child},1]", f"[{child},1]", "0")

        rules = [Rule("A", "a", "worse", "5"), Rule("B", "a", "better", "0")]
        rules.append(step("S", "A"))
        decoder = Decoder(["a"], ["S"])
        [direct] = decoder.decode([*rules, step("A", "B")])
        [chained] = decoder.decode([*rules, step("A", "V"), step("V", "B")])
        self.assertEqual((direct[0].text, chained[0].text), ("better", "worse"))


if __name__ == "__main__":
    RULEFOLD = str(Path(sys.argv.pop(1)).resolve())
    unittest.main()
