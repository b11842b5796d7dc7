"""Check parse_and_align.py, using the real eflomal and a fake parser."""

import gzip
import tempfile
import unittest
from pathlib import Path
from unittest import mock

import parse_and_align as script
from parse_and_align import CorpusError, grow_diag_final_and, parse_links


class Symmetrizing(unittest.TestCase):
    def check(self, forward: str, reverse: str, want: str) -> None:
        got = grow_diag_final_and(parse_links(forward), parse_links(reverse))
        self.assertEqual(got, parse_links(want))

    def test_grows_by_neighbours_that_link_a_new_word(self) -> None:
        self.check("0-0 0-1 0-2", "0-0 1-0", "0-0 0-1 0-2 1-0")

    def test_does_not_grow_between_two_linked_words(self) -> None:
        self.check("0-0 1-1 0-1", "0-0 1-1", "0-0 1-1")

    def test_grows_along_the_diagonal(self) -> None:
        self.check("0-0 1-1 1-5", "0-0 1-5", "0-0 1-1 1-5")

    def test_adds_a_far_link_only_between_two_unlinked_words(self) -> None:
        self.check("0-0 0-5 3-3", "0-0 3-7 6-6", "0-0 3-3 6-6")


class Files(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def file(self, name: str, content: bytes) -> Path:
        (self.folder / name).write_bytes(content)
        return self.folder / name

    def test_reads_text_as_people_save_it(self) -> None:
        text = "\ufeffa  b\t\rc \r\n\r\nd \u3000 e\u2028f".encode()
        for content in text, gzip.compress(text):
            sentences = script.read_sentences(self.file("text", content))
            self.assertEqual(sentences, ["a b c", "", "d \u3000 e\u2028f"])

    def test_reads_any_line_ending_and_no_blank_lines_at_the_end(self) -> None:
        for text in b"a\rb\r", b"a\nb\n\n \n":
            self.assertEqual(script.read_sentences(self.file("text", text)), ["a", "b"])

    def test_names_what_is_wrong(self) -> None:
        one, two = self.file("one", b"a\n"), self.file("two", b"a\nb\n")
        packed = gzip.compress(b"a\n" * 99)
        (self.folder / "out").mkdir()
        self.file("out/source", b"another\n")
        for foreign, cause in [
            (two, "two has 2 lines and .*one has 1"),
            (self.file("latin1", b"a\nth\xe9\n"), "latin1:2: not UTF-8"),
            (self.file("cut", packed[:-9]), "cut: .*ended before"),
            (self.file("damaged", packed[:10] + b"\xff" * 20), "damaged: .*invalid"),
            (one, "source contains a different corpus"),
        ]:
            with self.subTest(cause), self.assertRaisesRegex(CorpusError, cause):
                script.parse_and_align(foreign, one, self.folder / "out", 1)

    @mock.patch.object(script, "PIECE", 2)
    def test_goes_on_where_it_stopped(self) -> None:
        def failing(sentence: str) -> str:
            if sentence == "d":
                raise CorpusError
            return f"(FIRST {sentence})"

        pieces, sentences = self.folder / "pieces", list("abcd")
        with self.assertRaises(CorpusError):
            list(script.parse_in_pieces(sentences, pieces, [failing]))
        trees = script.parse_in_pieces(sentences, pieces, ["(NEXT {})".format] * 2)
        self.assertEqual(" ".join(trees), "(FIRST a) (FIRST b) (NEXT c) (NEXT d)")

    def test_eflomal_gets_the_words_that_rulefold_counts(self) -> None:
        numbered = script.numbered(["Neko \u3000 a\u00a0b", "", "\u3000 neko"])
        self.assertEqual(list(numbered), ["0 1 2", "", "1 0"])

    def test_links_have_the_source_first(self) -> None:
        # eflomal's output is random, so check only what is true of every run.
        *lines, empty = script.align(["a"] * 50 + [""], ["x y z"] * 50 + ["x"])
        links = set().union(*map(parse_links, lines))
        self.assertEqual((len(lines), empty, {i for i, _ in links}), (50, "", {0}))


if __name__ == "__main__":
    unittest.main()
