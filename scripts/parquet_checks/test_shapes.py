"""Each supported table layout has the same results as rulefold's own schema."""

import json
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
    rulefold,
    rules,
    run,
    without,
)


class Alignments(Case):
    table = pairs(40)

    def setUp(self) -> None:
        super().setUp()
        self.spelled = [text.split() for text in self.table["links"].to_pylist()]
        self.links = [[[*map(int, s.split("-"))] for s in row] for row in self.spelled]
        ours = self.ours([json.dumps(row) for row in self.table.to_pylist()])
        self.result = findings(analyze(ours))
        self.text = rulefold("convert", ours, "--to", "jsonl", "-o", "-")

    def check(self, *flags: object) -> None:
        self.assertEqual(findings(analyze(self.file, *flags)), self.result)
        text = rulefold("convert", self.file, *flags, "--to", "jsonl", "-o", "-")
        self.assertEqual(text, self.text)

    def structs(self, source: str, target: str) -> list[list[dict[str, int]]]:
        return [[{source: i, target: j} for i, j in row] for row in self.links]

    def test_links_and_tokens(self) -> None:
        tokens = {
            side: [text.split() for text in self.table[side].to_pylist()]
            for side in ["source", "target"]
        }
        shapes = {
            "structs": self.structs("source", "target"),
            "pairs": self.links,
            "strings": self.spelled,
        }
        for shape, links in shapes.items():
            for writer, write in WRITERS.items():
                with self.subTest(shape=shape, writer=writer):
                    write(pa.table({**tokens, "links": links}), self.file)
                    self.check()

    def test_other_types_of_links(self) -> None:
        backwards = pa.struct({"target": pa.int16(), "source": pa.int16()})
        for links in [
            pa.array(self.structs("src", "tgt")),
            pa.array(self.structs("i", "j")),
            pa.array(self.structs("source", "target"), pa.list_(backwards)),
            pa.array(self.links, pa.large_list(pa.list_(pa.uint8(), 2))),
            self.table["links"].dictionary_encode(),
        ]:
            with self.subTest(str(links.type)):
                self.save(beside(self.table, links=links))
                self.check()

    def test_names_of_json_lines(self) -> None:
        for names in [
            ["src", "tgt", "alignment"],
            ["src_words", "trg_words", "align"],
            ["source_tokens", "target_tokens", "word_alignments"],
            ["src_tokens", "trg", "sure"],
        ]:
            with self.subTest(names):
                self.save(self.table.rename_columns(names))
                self.check()

    def test_keys(self) -> None:
        self.save(self.table.rename_columns(["fr", "en", "gold"]))
        self.check("--keys", "fr,en,gold")

    def test_possible_links(self) -> None:
        row = {
            "src": "a b",
            "tgt": "x y",
            "sure": [[0, 0]],
            "possible": [[0, 0], [1, 1]],
        }
        found = self.written("convert", self.save(pa.Table.from_pylist([row])))
        self.assertEqual(found["links"].to_pylist(), ["0-0 1p1"])

    def test_bad_links(self) -> None:
        links = [[[0, 0]], None, [None], [[0]], [[0, 1, 2]], [[0, None]], [[-1, 0]], []]
        result = analyze(self.save(pa.table({"links": links})), status=3)
        self.assertEqual(result["rejected"], 6)
        self.assertEqual([r["line"] for r in result["first_rejects"]], [2, 3, 4, 5, 6])

    def test_weights_are_repeated_rows(self) -> None:
        weights = cycle([1, 3, 7, 2], 40)
        repeated = self.table.take([i for i, n in enumerate(weights) for _ in range(n)])
        want = findings(analyze(self.save(repeated)))
        found = findings(
            analyze(self.save(beside(self.table, n=weights)), "--weight", "n")
        )
        # Ignore the keys that describe rows rather than weighted counts.
        rows = ["records", "hardest", "weight"]
        self.assertEqual(without(found, *rows), without(want, *rows))


class Rules(Case):
    table = rules(60)
    text = table["text"].to_pylist()
    parts = table.select(["lhs", "source", "target", "scores"])

    def test_permutations_from_0(self) -> None:
        ones = self.table.select(["permutation"])
        want = findings(analyze(self.save(ones)))
        zeros = [[n - 1 for n in p] for p in ones["permutation"].to_pylist()]
        for writer, write in WRITERS.items():
            write(pa.table({"permutation": zeros}), self.file)
            for flags in [[], ["--base", "0"]]:
                with self.subTest(writer=writer, flags=flags):
                    result = analyze(self.file, *flags)
                    self.assertEqual(findings(result), want)
                    self.assertEqual(result["inputs"][0]["base"], 0)
        found = self.written("convert", self.file)["permutation"]
        self.assertEqual(found.to_pylist(), ones["permutation"].to_pylist())
        self.assertIn("read as counting from 0", rulefold("analyze", self.file))

    def test_a_stated_base_is_kept_to(self) -> None:
        self.save(pa.table({"permutation": [[1, 0], [0], [2, 1]]}))
        self.assertEqual(analyze(self.file, "--base", 0, status=3)["rejected"], 1)
        self.assertEqual(analyze(self.file, "--base", 1, status=3)["rejected"], 2)

    def test_rules_as_columns(self) -> None:
        ours = self.ours(self.text)
        want = findings(analyze(ours))
        binary = rulefold("binarize", ours, "--to", "joshua", "-o", "-")
        for writer, write in WRITERS.items():
            with self.subTest(writer):
                write(self.parts, self.file)
                self.assertEqual(findings(analyze(self.file)), want)
                found = rulefold("binarize", self.file, "--to", "joshua", "-o", "-")
                self.assertEqual(found, binary)

    def test_shapes_of_rule_columns(self) -> None:
        def tokens(name: str) -> list[list[str]]:
            return [text.split() for text in self.parts[name].to_pylist()]

        shapes: list[dict[str, Any]] = [
            {"lhs": [f"[{lhs}]" for lhs in self.parts["lhs"].to_pylist()]},
            {"lhs": self.parts["lhs"].dictionary_encode()},
            {"source": tokens("source"), "target": tokens("target")},
            {"scores": [[float(n) for n in row] for row in tokens("scores")]},
        ]
        for shape in shapes:
            path = self.save(beside(self.parts, **shape))
            with self.subTest(str(pq.read_schema(path).types)):
                text = rulefold("convert", path, "-o", "-")
                self.assertEqual(text.splitlines(), self.text)

    def test_format_is_found_from_text(self) -> None:
        ours = self.ours(self.text)
        want = rulefold("binarize", ours, "--to", "joshua", "-o", "-")
        self.save(pq.read_table(ours).drop_columns("format"))
        for flags in [[], ["--format", "hiero"]]:
            found = rulefold("binarize", self.file, *flags, "--to", "joshua", "-o", "-")
            self.assertEqual(found, want)


class BadTables(Case):
    def test_text_rules_and_a_contradiction_is_reported(self) -> None:
        ours = self.ours(rules(30)["text"].to_pylist())
        table = pq.read_table(ours)
        want = rulefold("binarize", ours, "--to", "joshua", "-o", "-")
        for name, edit in [
            ("scores", "9 9"),
            ("lhs", "Z"),
            ("source", "other"),
            ("target", "other"),
            ("permutation", [5, 3, 1, 4, 2]),
        ]:
            values = table[name].to_pylist()
            values[20] = edit
            # pyarrow keeps rulefold's footer metadata, as when a user edits a column.
            place, field = table.column_names.index(name), table.field(name)
            self.save(table.set_column(place, field, pa.array(values, field.type)))
            with self.subTest(name):
                done = run("binarize", self.file, "--to", "joshua", "-o", "-")
                self.assertEqual(done.stdout, want)
                self.assert_says(done.stderr, name, "text", "rules.parquet")

    def test_analyze_sees_edited_text(self) -> None:
        table = pq.read_table(self.ours(["[X] ||| [X,1] [X,2] ||| [X,1] [X,2] ||| 1"]))
        edited = pa.array(["[X] ||| [X,1] [X,2] ||| [X,2] [X,1] ||| 1"])
        self.save(table.set_column(table.column_names.index("text"), "text", edited))
        done = run("analyze", self.file, "--json")
        self.assertEqual(json.loads(done.stdout)["inverted"], 1)
        self.assert_says(done.stderr, "permutation", "text")
        self.assertEqual(analyze(self.file, "--column", "permutation")["straight"], 1)

    def test_a_missing_column_is_an_error_that_lists_those_there_are(self) -> None:
        for kind, table in [("rules", rules(3)), ("pairs", pairs(3))]:
            self.save(table, f"{kind}/lang=de/0.parquet")
            named = [
                [flag, "nosuch"] for flag in ["--column", "--weight", "--group-by"]
            ]
            if kind == "pairs":
                named += [
                    ["--keys", "nosuch,target"],
                    ["--keys", "source,target,nosuch"],
                ]
            for flags in named:
                with self.subTest(kind=kind, flags=flags):
                    said = run("analyze", self.dir / kind, *flags, status=1).stderr
                    self.assert_says(said, "nosuch", "lang", *table.column_names)
