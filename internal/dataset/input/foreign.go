package input

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/record"
)

// This file recognizes input of the wrong kind, so that an error message can say what the file is
// and what to do with it.

// signatures identifies file types that no job can read. A file matches an entry if it begins with
// start and its head also contains later. The text in is completes the message "this is ...".
var signatures = []struct{ start, later, is string }{
	{"PK\x03\x04", "xl/", "an Excel workbook; save the sheet as CSV"},
	{"PK\x03\x04", "opendocument.spreadsheet", "an OpenDocument spreadsheet; save the sheet as CSV"},
	{"PK\x03\x04", "word/", "a Word document; save it as plain text"},
	{"PK\x03\x04", "", "a zip archive; unpack it first"},
	{"\xd0\xcf\x11\xe0", "", "an old Excel or Word file; save it as CSV or plain text"},
	{`{\rtf`, "", "rich text; save it as plain text"},
	{"%PDF-", "", "a PDF document, which rulefold cannot read"},
	{"\x89PNG", "", "a picture, which rulefold cannot read"},
	{"\xff\xd8\xff", "", "a picture, which rulefold cannot read"},
	{"7z\xbc\xaf", "", "a 7-Zip archive; unpack it first"},
	{"Rar!\x1a", "", "a RAR archive; unpack it first"},
	{"\x04\x22\x4d\x18", "", "compressed with LZ4; decompress it first"},
	{"SQLite format 3\x00", "", "an SQLite database; export the table as CSV or Parquet"},
	{"ARROW1\x00", "", "an Arrow file; write the table as Parquet"},
	{"Obj\x01", "", "an Avro file; write the table as Parquet"},
	{"\x93NUMPY", "", "a NumPy array; write it as text or Parquet"},
	{"mmap lm ", "\x00", "a binary KenLM model; decode --lm needs the ARPA file that it was built from"},
	{"version https://git-lfs", "", "a Git LFS pointer; run 'git lfs pull' to fetch the real file"},
}

var (
	savedResult = regexp.MustCompile(`^\s*\{\s*"kind":\s*"\w+",\s*"records":`)
	webPage     = regexp.MustCompile(`(?i)^\s*<(!doctype )?html[\s>]`)
)

// A signatureError reports a file type that no job can read. Its value describes the type.
type signatureError string

func (e signatureError) Error() string { return "this is " + string(e) }

// checkSignature returns an error if head, the start of a file, identifies a file type that
// contains no records.
func checkSignature(head []byte) error {
	for _, s := range signatures {
		if bytes.HasPrefix(head, []byte(s.start)) && bytes.Contains(head, []byte(s.later)) {
			return signatureError(s.is)
		}
	}
	switch text := bytes.TrimLeft(head, BOM); {
	case len(head) > 262 && string(head[257:262]) == "ustar" && head[99] == 0:
		return signatureError("a tar archive; unpack it first")
	case savedResult.Match(text):
		return errors.New("this is the saved result of a job; use rulefold report to display it")
	case webPage.Match(text):
		return signatureError("a web page (perhaps an HTML report or a failed download), which rulefold cannot read")
	}
	return nil
}

// Holds returns a noun phrase for the file's content, such as "a treebank", for use in a message.
func (c *Content) Holds() string {
	switch {
	case c.IsTreebank():
		return "a treebank"
	case c.Kind == record.LCFRS:
		return "an LCFRS"
	}
	return c.Kind
}

// ReadBy returns a clause that lists the commands that can read the file, for use in a message.
func (c *Content) ReadBy() string {
	switch {
	case c.IsTreebank():
		return "the commands for a treebank are analyze and extract, and one in Penn brackets or CoNLL-U can also be the --trees of a parallel corpus"
	case c.Kind == record.LCFRS:
		return "the commands for an LCFRS are analyze, binarize and convert"
	case c.Kind == record.Alignments:
		return "the commands for alignments are analyze, extract and parse"
	}
	return "the commands for rules are analyze, binarize and convert"
}

// Guess inspects the file at path, and returns a clause that says what the file is, for use in a
// message. It returns "" if it cannot tell.
func Guess(ctx context.Context, path, tempDir string) string {
	file, err := listFile(ctx, path)
	if err != nil {
		return ""
	}
	f := newInspection(file, Hints{})
	err = f.inspect(ctx, tempDir)
	if sign, ok := errors.AsType[signatureError](err); ok {
		return sign.Error()
	}
	if err != nil || f.Kind == "" {
		return ""
	}
	return fmt.Sprintf("the file contains %s; %s", f.Holds(), f.ReadBy())
}

// guessLines is the number of lines that are examined to guess what a file is.
const guessLines = 50

// guess describes what kind of file the sample seems to come from, and which commands read such a
// file. The result completes the phrase "looks like ...".
func (s sample) guess() string {
	n := min(len(s.lines), guessLines)
	s.lines, s.numbers = s.lines[:n], s.numbers[:n]
	if format, _ := DetectFormat(s.lines, ""); format != "" {
		f := Content{Kind: KindOf(format), Format: format}
		return fmt.Sprintf("%s in %s format; %s", f.Holds(), format, f.ReadBy())
	}
	guess := rulefmt.Guess(s.lines)
	if l, _ := findSheet(s, "", sheetSearch{Unlinked: true}); guess == rulefmt.PlainText && l != nil && l.Format == alignfmt.Bitext.Name {
		return rulefmt.Bitext
	}
	return guess
}

// withGuess appends to err a guess at what the file really contains. It returns err unchanged if
// there is no guess, or if the guess is the format that was used.
func (c *Content) withGuess(err error) error {
	if c.Seems == "" || strings.Contains(c.Seems, " in "+c.Format+" format") {
		return err
	}
	return fmt.Errorf("%w; the file looks like %s", err, c.Seems)
}

// checkContent returns an error if a parallel file clearly contains the wrong thing, such as links
// where sentences were expected.
func (f *parallelFile) checkContent(s sample) error {
	mostly := func(fits func(line string) bool) bool {
		return most(s.lines, func(line []byte) bool { return fits(string(scan.Trim(line))) })
	}
	wanted := "sentences"
	switch format := alignfmt.Detect(s.lines[:min(len(s.lines), guessLines)]); {
	case f.field == rawBitext && format != nil && format.Words:
		return fmt.Errorf("the file is in %s format, which includes links, but --bitext expects only source ||| target; give this file as the input instead", format.Name)
	case f.field == rawBitext:
		if wanted = "a bitext"; !mostly(func(line string) bool { return !strings.Contains(line, "|||") }) {
			return nil
		}
	case isTree(f.field):
		if wanted = "Penn trees"; !mostly(func(line string) bool { return !strings.ContainsAny(line, "()") && line != "null" }) {
			return nil
		}
	case f.field != rawSource && f.field != rawTarget, !mostly(notSentence.MatchString):
		return nil
	}
	return fmt.Errorf("the file should contain %s, but looks like %s", wanted, s.guess())
}

// notSentence matches lines that are not plain sentences: links, a tree, a line with the "|||"
// separator of a bitext or a rule, a JSON object, or an n-gram of an ARPA model.
var notSentence = regexp.MustCompile(`^(\d+[-p?]\d+\s*)+$|^\(\s*\(?[A-Z]+ \(.*\)\s*\)$|\s\|\|\|\s|^\{"\w+":.*\}$|^-\d[\d.e-]*\t\S`)
