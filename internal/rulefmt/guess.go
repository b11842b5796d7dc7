package rulefmt

import (
	"regexp"
	"slices"
	"sync"
)

// A kind is a sort of file that gets passed in the place of a rule table.
type kind struct {
	name string
	line *regexp.Regexp // matches a trimmed line that is typical of it

	// vague marks a kind that the bad lines of a real table may resemble, so
	// that it can name a file but is no evidence against a format.
	vague bool
}

// kinds has the more particular first. Few runs need it, so it is built late.
var kinds = sync.OnceValue(func() []kind {
	const (
		link  = `[SP]?\d+[-p?]\d+(-?[SP]|-[\d.]+)?`
		links = link + `([ \t]+` + link + `)*$`
	)
	re := regexp.MustCompile
	return []kind{
		{name: "binary data", line: re(`[\x00-\x08\x0e-\x1f]`), vague: true},
		{name: "JSON", line: re(`^(\[\s*)?\{\s*("|$)|^"[^"]*"\s*:|^[\]}]+,?$`)},
		{name: "word alignments", line: re(`^` + links)},
		{name: "word alignments with their sentences", line: re(`(\|\|\||\{##\}|\t)[ \t]*` + links + `|\{##\}`)},
		{name: "word alignments in the NAACL format", line: re(`^\d+\s+\d+\s+\d+(\s+[SP])?(\s+\d*\.\d+)?$|^\d+\s+\d+\s+\d+\s+[SP]\s+\d+$`)},
		{name: "word alignments from GIZA++", line: re(`^# Sentence pair \(|^NULL \(\{`)},
		{name: "sentences in the NAACL format", line: re(`^<s snum=`)},
		{name: "rules that are cut short", line: re(`^\[\S+\]\s+\|\|\|`), vague: true},
		{name: "a bitext", line: re(`^([^|]|\|[^|])*\|\|\|([^|]|\|[^|])*$`)},
		{name: "XML", line: re(`^<[?!/]?[A-Za-z-].*>$|^<[?A-Za-z]+\s`)},
		{name: "a CoNLL treebank", line: re(`^\d+([-.]\d+)?(\t[^\t]*){9}$`)},
		{name: "a treebank in the export format", line: re(`^#[BE]OS\s|^(\S+(\t|  )\s*){4,5}(0|[5-9]\d\d)(\s|$)`)},
		{name: "an LCFRS grammar", line: re(`^(C:\d+|\d+:\S+) .*--> |^(\S+\t){2,3}[01,]+\t[\d./]+$`)},
		{name: "an ARPA language model", line: re(`^\\(data|end)\\$|^\\\d+-grams:$|^ngram +\d+ *=|^-\d[\d.e-]*\t\S`)},
		{name: "trees in Penn brackets", line: re(`^\(\s*(\(|[^\s\d(),][^\s()]*(\s|\(|$))`)},
		{name: "lists of numbers that are not permutations of 1 to n", line: re(`^[(\[]?[-\d\s,;]+[)\]]?$`), vague: true},
	}
})

// guessKind names the kind of file that most of the lines are typical of.
// evidence is the number of those lines, or 0 for a vague kind.
func guessKind(lines [][]byte) (name string, evidence int) {
	kinds := kinds()
	votes := make([]int, len(kinds))
	total := 0
	for _, line := range lines {
		if line = trim(line); len(line) == 0 {
			continue
		}
		total++
		if i := slices.IndexFunc(kinds, func(k kind) bool { return k.line.Match(line) }); i >= 0 {
			votes[i]++
		}
	}
	most := slices.Max(votes)
	switch k := kinds[slices.Index(votes, most)]; {
	case most*minShare < total:
		return "plain text", 0
	case k.vague:
		return k.name, 0
	default:
		return k.name, most
	}
}
