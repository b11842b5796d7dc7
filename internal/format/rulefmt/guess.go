package rulefmt

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"sync"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// A kind is a type of file that users may pass by mistake instead of a rule table.
type kind struct {
	name string
	line *regexp.Regexp // matches a typical line of such a file, after trimming

	// vague is set if the bad lines of a real rule table may resemble this kind. A vague kind can
	// be named in an error, but does not count as evidence against a format.
	vague bool
}

// Results of [Guess] that callers need to recognize.
const (
	Bitext    = "a bitext, which the commands align and train read"
	PlainText = "plain text, which align and extract accept only after --source or --target"
)

const nBestList = "a decoder's n-best list or trace, which rulefold does not read"

// Guess describes the kind of file that lines seem to be from, assuming that it is not a rule
// table. Where it can, the description says which commands read such a file.
func Guess(lines [][]byte) string {
	name, _ := guessKind(lines)
	return name
}

// kinds returns the known kinds of file, the most specific first. Few runs need the regular
// expressions, so they are compiled on first use.
var kinds = sync.OnceValue(func() []kind {
	const (
		link  = `[SP]?\d+[-p?]\d+(-?[SP]|-[\d.]+)?`
		links = link + `([ \t]+` + link + `)*$`
	)
	re := regexp.MustCompile
	return []kind{
		{name: "binary data", line: re(`[\x00-\x08\x0e-\x1f]`), vague: true},
		{name: "JSON", line: re(`^(\[\s*)?\{\s*("|$)|^"[^"]*"\s*:|^[\]}]+,?$`)},
		{name: "the output of NiuTrans's extractor, which its scorer turns into a rule table", line: re(`^\S+( \|\|\| .*){2} \|\|\| [01] [01]( \|\|\| .*){4}$`)},
		{name: nBestList, line: re(`^\d+( \|\|\| .*){3}$`)},
		{name: "Moses' phrase pairs with their orientations, which are not rules", line: re(`\|\|\| (mono|swap|other|dleft|dright) (mono|swap|other|dleft|dright)\b`)},
		{name: "word alignments, which the commands analyze and extract read", line: re(`^` + links)},
		{name: "word alignments with their sentences, which the commands analyze and extract read", line: re(`(\|\|\||\{##\}|\t)[ \t]*` + links + `|\|\|\| ` + link + `( ` + link + `)* +\|\|\| \S+$|\{##\}`)},
		{name: "word alignments in the NAACL format, which the commands analyze and extract read", line: re(`^\d+\s+\d+\s+\d+(\s+[SP])?(\s+\d*\.\d+)?$|^\d+\s+\d+\s+\d+\s+[SP]\s+\d+$`)},
		{name: "word alignments from GIZA++, which the commands analyze and extract read", line: re(`^# Sentence pair \(|^NULL \(\{`)},
		{name: "sentences in the NAACL format, which go in --source or --target", line: re(`^<s snum=`)},
		{name: "rules that are cut short", line: re(`^\[\S+\]\s+\|\|\|`), vague: true},
		{name: Bitext, line: re(`^([^|]|\|[^|])*\|\|\|([^|]|\|[^|])*$`)},
		{name: "XML", line: re(`^<[?!/]?[A-Za-z-].*>$|^<[?A-Za-z]+\s`)},
		{name: "a CoNLL treebank, which the commands analyze and extract read", line: re(`^\d+([-.]\d+)?(\t[^\t]*){9}$`)},
		{name: "a treebank in the export format, which the commands analyze and extract read", line: re(`^#[BE]OS\s|^(\S+(\t|  )\s*){4,5}(0|[5-9]\d\d)(\s|$)`)},
		{name: "an LCFRS grammar, which the commands analyze and binarize read", line: re(`^(C:\d+|\d+:\S+) .*--> |^(\S+\t){2,3}[01,]+\t[\d./]+$`)},
		{name: "an ARPA language model, which only decode --lm reads", line: re(`^\\(data|end)\\$|^\\\d+-grams:$|^ngram +\d+ *=|^-\d[\d.e-]*\t\S`)},
		{name: "trees in Penn brackets, which the commands extract, align and train take as --trees, and analyze and extract read with --format penn", line: re(`^\(\s*(\(|[^\s\d(),][^\s()]*(\s|\(|$))`)},
		{name: "lists of numbers that are not permutations of 1 to n", line: re(`^[(\[]?[-\d\s,;]+[)\]]?$`), vague: true},
	}
})

// guessKind returns the name of the kind of file that matches the most lines. evidence is the
// number of matching lines, or 0 if the kind is vague or plain text.
func guessKind(lines [][]byte) (name string, evidence int) {
	kinds := kinds()
	votes := make([]int, len(kinds))
	total := 0
	for _, line := range lines {
		if line = scan.Trim(line); len(line) == 0 {
			continue
		}
		total, line = total+1, abridged(line)
		if i := slices.IndexFunc(kinds, func(k kind) bool { return k.line.Match(line) }); i >= 0 {
			votes[i]++
		}
	}
	most := slices.Max(votes)
	switch k := kinds[slices.Index(votes, most)]; {
	case most*minShare < total:
		return PlainText, 0
	case k.vague:
		return k.name, 0
	default:
		return k.name, most
	}
}

// abridged shortens a line that the regular expressions would take seconds to match. It keeps the
// tokens at both ends, and the separators of the fields in between.
func abridged(line []byte) []byte {
	const kept, maxFields = 32 << 10, 10
	if len(line) <= 2*kept {
		return line
	}
	head := line[:cmp.Or(bytes.LastIndexByte(line[:kept], ' ')+1, kept)]
	tail := line[len(line)-kept:]
	tail = tail[bytes.IndexByte(tail, ' ')+1:]
	separators := bytes.Count(line[len(head):len(line)-len(tail)], []byte("|||"))
	return slices.Concat(head, bytes.Repeat([]byte("|||  "), min(separators, maxFields)), tail)
}
