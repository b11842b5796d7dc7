"""Each group of --group-by has the same result as a run on only that group's rows."""

from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from harness import (
    WRITERS,
    Case,
    analyze,
    beside,
    cycle,
    findings,
    pairs,
    productions,
    rulefold,
    rules,
    run,
    without,
)

ROWS = 90
LANGS = cycle(["fr", "de", None, "de", "日本語"], ROWS)


def placeless(result: Any) -> Any:
    return without(findings(result), "line", "by_input", "first_rejects")


class Groups(Case):
    def check(
        self, table: pa.Table, keys: list[dict[str, Any]], *flags: str, status: int = 0
    ) -> None:
        """Group self.file, which contains table, and expect these keys in order."""
        by = [arg for name in keys[0] for arg in ["--group-by", name]]
        result = analyze(self.file, *by, *flags, status=status)
        self.assertEqual(result.pop("group_by"), list(keys[0]))
        groups = result.pop("groups")
        whole = analyze(self.file, *flags, status=status)
        self.assertEqual(findings(result), findings(whole))
        self.assertEqual([group["key"] for group in groups], keys)
        rows = table.to_pylist()
        for group in groups:
            own = table.filter([group["key"].items() <= row.items() for row in rows])
            alone = analyze(self.save(own, "alone.parquet"), *flags, "--allow-rejects")
            self.assertEqual(placeless(group["result"]), placeless(alone), group["key"])

    def kinds(self) -> dict[str, pa.Table]:
        """Return a table of each kind, with a column lang."""
        ours = pq.read_table(self.ours(productions(ROWS)["production"].to_pylist()))
        tables = {"rules": rules(ROWS), "alignments": pairs(ROWS), "lcfrs": ours}
        return {k: t.append_column("lang", pa.array(LANGS)) for k, t in tables.items()}

    by_lang = tuple({"lang": lang} for lang in ["de", "fr", "日本語", None])

    def test_a_column(self) -> None:
        for kind, table in self.kinds().items():
            with self.subTest(kind):
                pq.write_table(table, self.file, row_group_size=16)
                self.check(table, list(self.by_lang))

    def test_a_hive_key(self) -> None:
        for kind, table in self.kinds().items():
            with self.subTest(kind):
                self.file = self.dir / kind
                pq.write_to_dataset(table, self.file, partition_cols=["lang"])
                self.check(table, list(self.by_lang))

    def test_every_writer(self) -> None:
        table = beside(rules(ROWS), lang=pa.array(LANGS).dictionary_encode())
        want = findings(analyze(self.save(table), "--group-by", "lang"))
        for writer, write in WRITERS.items():
            with self.subTest(writer):
                write(table, self.file)
                self.assertEqual(
                    findings(analyze(self.file, "--group-by", "lang")), want
                )

    def test_two_columns_with_weights(self) -> None:
        more = {"year": cycle([10, 9, -1], ROWS), "ok": cycle([True, False], ROWS)}
        keys = [{"year": y, "ok": ok} for y in [-1, 9, 10] for ok in [False, True]]
        for table in [rules(ROWS).select(["permutation"]), pairs(ROWS)]:
            table = beside(table, n=cycle([1, 5, 2, 9, 4], ROWS), **more)
            self.save(table)
            self.check(table, keys, "--weight", "n")

    def test_rejects_count_in_their_groups(self) -> None:
        lists = [[1], [1, 1], [2, 1], None, [3]]
        table = pa.table({"permutation": lists, "lang": [*"aabbb"]})
        self.save(table)
        self.check(table, [{"lang": "a"}, {"lang": "b"}], status=3)

    def test_the_left_hand_side(self) -> None:
        table = rules(ROWS)
        self.save(table)
        self.check(table, [{"lhs": lhs} for lhs in ["NP", "S", "VP"]])
        want = findings(analyze(self.file, "--group-by", "lhs"))
        text = self.lines(table["text"].to_pylist(), "rules.txt")
        for path in [text, self.save(table.select(["permutation", "text"]))]:
            self.assertEqual(findings(analyze(path, "--group-by", "lhs")), want)

    def test_the_file(self) -> None:
        table = rules(ROWS)
        text = self.lines(table["text"].to_pylist()[40:], "b.txt")
        paths = [self.save(table.slice(0, 40), "a.parquet"), text]
        groups = analyze(*paths, "--group-by", "input_file")["groups"]
        want = [({"input_file": str(p)}, findings(analyze(p))) for p in paths]
        self.assertEqual([(g["key"], findings(g["result"])) for g in groups], want)

    def test_reports_have_every_group(self) -> None:
        langs = ["lang=de", "lang=fr", "lang=null"]
        reports = [self.dir / f"report.{ext}" for ext in ["csv", "md", "html", "tex"]]
        flags = [arg for path in reports for arg in ["--report", path]]
        for kind, table in self.kinds().items():
            with self.subTest(kind):
                self.save(table)
                rulefold(
                    "analyze", self.file, "--group-by", "lang", *flags, "--overwrite"
                )
                for path in reports:
                    self.assert_says(path.read_text(encoding="utf-8"), *langs)

    def test_with_annotate(self) -> None:
        self.save(beside(rules(ROWS), lang=LANGS))
        result = analyze(self.file, "--group-by", "lang", "--annotate", self.out)
        counts = (
            pq.read_table(self.out).group_by("lang").aggregate([("binarizable", "sum")])
        )
        self.assertEqual(
            {g["key"]["lang"]: g["result"]["binarizable"] for g in result["groups"]},
            {row["lang"]: row["binarizable_sum"] for row in counts.to_pylist()},
        )

    def test_the_limit(self) -> None:
        table = pa.table({"permutation": [[1]] * 2001, "n": range(2001)})
        result = analyze(self.save(table.slice(1)), "--group-by", "n")
        self.assertEqual(len(result["groups"]), 2000)
        said = run("analyze", self.save(table), "--group-by", "n", status=2).stderr
        self.assert_says(said, "--group-by", "2,000")

    def test_a_list_is_no_key(self) -> None:
        self.save(beside(rules(2), tags=[["a"], []]))
        said = run("analyze", self.file, "--group-by", "tags", status=1).stderr
        self.assert_says(said, "tags", "list")
