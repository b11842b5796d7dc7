"""Check rulefold's decoder against KenLM, sacreBLEU and Apache Joshua.

Usage: check_decode.py RULEFOLD

RULEFOLD is the path of the rulefold binary. The script needs IRSTLM, Java and Maven,
and the public corpora in the folder that RULEFOLD_CORPORA names.
"""

import gzip
import itertools
import json
import math
import random
import sys
import tempfile
import unittest
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import kenlm
from check_joshua import CORPORA, JOSHUA, read, run, write
from sacrebleu.metrics.bleu import BLEU

RULEFOLD = "rulefold"
DATA = Path(CORPORA).resolve()
BENGALI = DATA / "joshua-bn-en"
BENGALI_RULES = DATA / "joshua-grammars" / "bn-en.hiero.grammar.gz"
BEAM = 100
TOLERANCE = 0.001


def unzipped(path: Path) -> list[str]:
    return gzip.decompress(path.read_bytes()).decode().splitlines()


@unittest.skipUnless(CORPORA, "RULEFOLD_CORPORA is not set")
class Case(unittest.TestCase):
    """A test case with its own temporary folder."""

    def setUp(self) -> None:
        self.dir = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def decode(self, sentences: Path, *flags: object) -> tuple[Any, list[Any]]:
        """Return the summary of a decode job, and its line for each sentence."""
        out = self.dir / "out.jsonl"
        args = ("decode", sentences, *flags, "-o", out, "--overwrite", "--json")
        summary = json.loads(run(RULEFOLD, *args))
        return summary, [json.loads(line) for line in read(out)]

    def copy(self, sentences: Sequence[str], *flags: object) -> tuple[Any, list[Any]]:
        """Decode with a grammar that makes every word pass through."""
        return self.decode(
            write(self.dir / "sentences", sentences),
            *("--grammar", write(self.dir / "grammar", ["[X] ||| never ||| never"])),
            *("--weights", write(self.dir / "weights", ["Words 1"]), *flags),
        )


class LanguageModels(Case):
    """The feature LanguageModel equals KenLM's score of the translation."""

    def check(self, model: Path, hypotheses: Sequence[Any]) -> None:
        config = kenlm.Config()
        config.show_progress, config.arpa_complain = False, kenlm.ARPALoadComplain.NONE
        theirs = kenlm.Model(str(model), config)
        orders = set()
        for h in hypotheses:
            scores = list(theirs.full_scores(h["translation"]))
            orders |= {length for _, length, _ in scores}
            # KenLM stores 32-bit floats.
            want = math.fsum(score for score, _, _ in scores)
            self.assertAlmostEqual(h["features"]["LanguageModel"], want, delta=1e-4)
        self.assertEqual(orders, set(range(1, theirs.order + 1)))
        print(f"{self.id()}: {model.name}: {len(hypotheses)} scores agree")

    def test_irstlm(self) -> None:
        corpus = DATA / "hansards-300k"
        marked = (f"<s> {s} </s>" for s in unzipped(corpus / "train.en.gz")[:5000])
        text = write(self.dir / "text", marked)
        # KenLM refuses the pruned 5-gram model with ikn, in which IRSTLM keeps some
        # n-grams without their contexts.
        for order, smoothing, pruned in [
            (2, "wb", "no"),
            (3, "ikn", "no"),
            (3, "wb", "yes"),
            (4, "ikn", "yes"),
            (5, "ikn", "no"),
            (5, "wb", "yes"),
        ]:
            model = self.dir / f"{order}-{smoothing}-{pruned}.arpa"
            flags = (f"-n={order}", f"-lm={smoothing}", f"-ps={pruned}", "-bo=yes")
            run("irstlm", "tlm", f"-tr={text}", f"-o={model}", *flags)
            sentences = ["", *unzipped(corpus / "test.en.gz")]
            self.check(model, self.copy(sentences, "--lm", model)[1])

    def test_lists_of_translations(self) -> None:
        _, lines = self.decode(
            BENGALI / "input.bn",
            *("--grammar", BENGALI_RULES, "--lm", BENGALI / "lm.gz", "--nbest", 20),
            *("--weights", write(self.dir / "weights", ["LanguageModel 1"])),
        )
        model = write(self.dir / "bengali.arpa", unzipped(BENGALI / "lm.gz"))
        self.check(model, [h for line in lines for h in line["nbest"]])
        # With no other weight, the order of a list shows the search's own scores.
        for line in lines:
            scores = [h["score"] for h in line["nbest"]]
            for better, worse in itertools.pairwise(scores):
                self.assertGreaterEqual(better, worse - 1e-9)


class Bleu(Case):
    """BLEU and its counts equal sacreBLEU's."""

    def test_damaged_references(self) -> None:
        rng = random.Random(2002)
        original = unzipped(DATA / "hansards-300k" / "test.en.gz")

        def damaged(sentence: str, share: float) -> str:
            words = [w for w in sentence.split() if rng.random() > share]
            words += rng.choices(sentence.split(), k=rng.randrange(3))
            return " ".join(words) if rng.random() > 0.02 else ""

        for lines, share, references in [(1000, 0.3, 1), (1000, 0.1, 3), (5, 0.6, 1)]:
            sentences = [damaged(s, share) for s in original[:lines]]
            others = [
                [damaged(s, 0.2) or s for s in original[:lines]]
                for _ in range(references)
            ]
            flags: list[object] = []
            for i, other in enumerate(others):
                flags += ["--reference", write(self.dir / f"reference{i}", other)]
            ours, _ = self.copy(sentences, *flags)
            theirs = BLEU(tokenize="none", force=True).corpus_score(sentences, others)
            self.assertGreater(theirs.score, 0)
            self.assertAlmostEqual(ours["bleu"], theirs.score, delta=1e-9)
            counts = [theirs.counts, theirs.totals, theirs.ref_len]
            self.assertEqual(list(ours["bleu_counts"].values()), counts)


def our_weights(joshua: Sequence[str]) -> dict[str, float]:
    """Translate the weights among the lines of a Joshua configuration."""
    weights = {}
    for name, value in (f for line in joshua if len(f := line.split()) == 2):
        if name.startswith("tm_pt_"):  # Joshua negates the scores of a table.
            weights[name.replace("tm_pt", "PhraseModel")] = -float(value)
        elif name in (
            own := {
                "lm_0": ("LanguageModel", 1),
                "tm_glue_0": ("Glue", 1),
                "WordPenalty": ("Words", -1 / math.log(10)),
                "OOVPenalty": ("PassThrough", -100),
            }
        ):
            weights[own[name][0]] = own[name][1] * float(value)
    return weights


class Comparison(NamedTuple):
    """How the two decoders did on one sentence."""

    sentence: str
    equal: bool  # whether the translations have the same words
    lead: float  # our score less Joshua's


class Joshua(Case):
    """Joshua's translations are no better than ours, and equal ones score the same."""

    def compare(
        self, config: Sequence[str], sentences: Sequence[str], pop_limit: int
    ) -> list[Comparison]:
        """Translate the sentences with both decoders. Only Joshua takes pop_limit."""
        settings = [f"pop-limit = {pop_limit}", "top_n = 1", "output-format = %c %s"]
        file = write(self.dir / "sentences", sentences)
        theirs = run(
            *(JOSHUA, "-c", write(self.dir / "config", [*config, *settings])),
            stdin=file.read_text("utf-8"),
        )
        weights = our_weights(config)
        lines = (f"{name} {weight!r}" for name, weight in weights.items())
        _, ours = self.decode(
            *(file, "--weights", write(self.dir / "weights", lines)),
            *("--grammar", BENGALI_RULES, "--lm", BENGALI / "lm.gz"),
            *("--beam", BEAM, "--max-span", 12),
        )
        # Joshua also counts the first piece as a join, and <s> and </s> as words.
        offset = weights["Glue"] + 2 * weights["Words"]
        found = []
        for sentence, line, our in zip(
            sentences, theirs.splitlines(), ours, strict=True
        ):
            score, _, text = line.partition(" ")
            lead = our["score"] + offset - float(score)
            found.append(Comparison(sentence, text == our["translation"], lead))
        return found

    def test_bengali(self) -> None:
        paths = {
            "lm.gz": BENGALI / "lm.gz",
            "grammar.gz": BENGALI_RULES,
            "glue-grammar": BENGALI_RULES.with_name("hiero.glue-grammar"),
        }
        config = "\n".join(read(BENGALI / "joshua-berkeleylm.config"))
        for name, path in paths.items():
            config = config.replace(f"src/test/resources/bn-en/hiero/{name}", str(path))
        found = self.compare(config.splitlines(), read(BENGALI / "input.bn"), BEAM)
        equal = [c for c in found if c.equal]
        as_high = [c for c in found if c.lead >= -TOLERANCE]
        print(f"{self.id()}: {len(equal)} equal and {len(as_high)} as high")
        self.assertGreaterEqual(len(as_high), 0.95 * len(found))
        self.assertGreaterEqual(len(equal), 50)  # Otherwise few scores were compared.

        # Pruning can leave Joshua with a worse derivation of the same words. With less
        # pruning, it must then find the very score that we reported.
        apart = [c for c in equal if abs(c.lead) > TOLERANCE]
        print(f"{self.id()}: {len(apart)} of the equal ones need a wider search")
        for c in apart:
            [again] = self.compare(config.splitlines(), [c.sentence], 10 * BEAM)
            self.assertTrue(again.equal, c.sentence)
            self.assertAlmostEqual(again.lead, 0, delta=TOLERANCE, msg=c.sentence)


if __name__ == "__main__":
    RULEFOLD = str(Path(sys.argv.pop(1)).resolve())
    unittest.main()
