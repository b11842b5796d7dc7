package pipelines_test

import (
	"cmp"
	"errors"
	"fmt"
	"html"
	"math"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/testutil/corpora"
	"github.com/rulefold/rulefold/internal/testutil/loaders"
	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
)

// These tests pass the jobs' outputs to package loaders, which simulates each decoder. The decoder
// must load the intended rules, unless the job warned that it would not.

var (
	decoderFormats = []string{"moses", "joshua", "cdec", "travatar", "cicada", "niutrans"}
	awkwardLabels  = []string{"NP=2", ",", ":", "-LRB-", "A/B", "$", "#", "``", "É", "1", "A->B", "x1:A", "%"}
	awkwardWords   = []string{
		"#", "a#b", "#1", "[x]", "[1]", "|||", "a|b", `"`, `a"b`, "'", "%", "->", "@", "a@b", `\`, ".", ":",
		"&", "x0", "*e*", "<NULL>", "{{", "$number", "é",
	}
)

// A meantRule is a rule as it is intended, without escapes. Its scores are logarithms, keyed by
// column number or by meaning: t|s, s|t or r|L.
type meantRule struct {
	lhs            string
	source, target []loaders.Symbol
	scores         map[string]float64
	// awkward allows a job to reject the rule.
	awkward bool
}

func (r meantRule) sides() string {
	return loaders.Rule{Source: loaders.Side{Label: r.lhs, Symbols: r.source}, Target: loaders.Side{Symbols: r.target}}.String()
}

// mean builds a rule with two score columns. In source and target, a token such as A~1 is a
// nonterminal.
func mean(lhs, source, target string) meantRule {
	side := func(text string) (symbols []loaders.Symbol) {
		for token := range strings.FieldsSeq(text) {
			text, index, _ := strings.Cut(token, "~")
			link, _ := strconv.Atoi(index)
			symbols = append(symbols, loaders.Symbol{Text: text, Link: link})
		}
		return symbols
	}
	return meantRule{lhs: lhs, source: side(source), target: side(target), scores: map[string]float64{"0": -0.5, "1": -2}}
}

func (r meantRule) mayBeRefused() meantRule {
	r.awkward = true
	return r
}

// A handover is the file and the warnings that a job produced for a decoder.
type handover struct {
	format, text string
	warnings     []string
	// missing is the number of rules that the job reported as left out.
	missing int
}

// handOver runs a job that writes one file in a format.
func handOver(t *testing.T, format string, job func(pipelines.OutputOptions, pipelines.RunOptions) (*schemas.Summary, error)) *handover {
	t.Helper()
	h, path := &handover{format: format}, t.TempDir()+"/out"
	run := pipelines.RunOptions{Warn: func(w string) { h.warnings = append(h.warnings, strings.ReplaceAll(w, path, "out")) }}
	h.missing = int(must(job(pipelines.OutputOptions{Path: path, Format: format}, run))(t).Rejected)
	h.text = read(t, path)
	return h
}

// rewriteFor converts or binarizes a file for each decoder, and checks the result.
func rewriteFor(t *testing.T, formats []string, in pipelines.InputOptions, meant []meantRule) {
	t.Helper()
	for _, format := range formats {
		if format != in.Format { // Converting to the same format would only copy.
			t.Run("convert/"+format, func(t *testing.T) {
				handOver(t, format, func(out pipelines.OutputOptions, run pipelines.RunOptions) (*schemas.Summary, error) {
					return pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: in, Output: out, Run: run})
				}).check(t, meant)
			})
		}
		t.Run("binarize/"+format, func(t *testing.T) {
			handOver(t, format, func(out pipelines.OutputOptions, run pipelines.RunOptions) (*schemas.Summary, error) {
				b, err := pipelines.Binarize(t.Context(), pipelines.BinarizeOptions{Input: in, Output: out, Run: run})
				if err != nil {
					return nil, err
				}
				return &b.Summary, nil
			}).check(t, meant)
		})
	}
}

// tool returns the name of the loader for the decoder mode that a user would choose for this file.
func (h *handover) tool() string {
	first, _, _ := strings.Cut(h.text, " ||| ")
	switch {
	case h.format == "travatar" && strings.HasSuffix(first, " )"):
		return "travatar-tree"
	case h.format == "cicada" && strings.HasSuffix(first, ")"):
		return "cicada-tree"
	case h.format == "niutrans":
		for line := range strings.Lines(h.text) {
			if fields := strings.Split(line, " ||| "); len(fields) < 4 || fields[2] != "X" {
				return "niutrans-syntax"
			}
		}
	}
	return h.format + map[string]string{"travatar": "-hiero", "cicada": "-string", "niutrans": "-hiero"}[h.format]
}

// lifts maps each setting that a warning can name to a function that lifts its limit.
var lifts = map[string]func(*loaders.Settings){
	"table-limit":              func(s *loaders.Settings) { s.TableLimit = -1 },
	"num_translation_options":  func(s *loaders.Settings) { s.TableLimit = -1 },
	"moses_MaxNumNonterminals": func(s *loaders.Settings) { s.Nonterminals = math.MaxInt },
	"--goal":                   func(s *loaders.Settings) { s.Goal = "Unused" },
	"-binarize":                func(s *loaders.Settings) { s.WholeTrees = true },
	"tm_storage":               func(s *loaders.Settings) { s.Hash = true },
	"maxrulewordNum":           func(s *loaders.Settings) { s.RuleWords = math.MaxInt },
	"maxruleblockNum":          func(s *loaders.Settings) { s.RuleBlocks = math.MaxInt },
	"notablefiltering":         func(s *loaders.Settings) { s.NoFiltering = true },
	"nogrammarencoding":        func(s *loaders.Settings) { s.NoBlocks = true },
	"freefeature":              func(s *loaders.Settings) { s.FreeFeatures = true },
}

// excuses lists the faults that no setting can fix. Such a fault is allowed if a warning contains
// the words.
var excuses = []struct {
	words string
	fault *regexp.Regexp // matched against the tool, the cause and the line
}{
	{"unary", regexp.MustCompile(`^\S+ it (is unary|closes a cycle)`)},
	{"empty source", regexp.MustCompile(`^\S+ the source is empty`)},
	{"starts with one", regexp.MustCompile(`^moses this first line`)},
	{"empty target", regexp.MustCompile(`^joshua the target gets an empty word`)},
	{"adjacent", regexp.MustCompile(`^niutrans its source .*adjacent`)},
	{"more than 8", regexp.MustCompile(`^niutrans one source symbol`)},
	{"start of a comment", regexp.MustCompile(`^tiburon .*\n.*%`)},
	{"last arrow", regexp.MustCompile(`^tiburon .*\n.* -> .*->`)},
	{"ASCII", regexp.MustCompile(`^isi .*\nÉ\(`)},
	{"starts with %", regexp.MustCompile(`^isi .*\n%`)},
	{"quotation mark", regexp.MustCompile(`^isi .*\n.*"a"b"`)},
}

// load loads the file with the settings that the warnings advise, as a user would, and reports the
// faults that remain.
func (h *handover) load(t *testing.T, meant []meantRule) []loaders.Rule {
	t.Helper()
	warnings := strings.Join(h.warnings, "\n")
	var warned, all loaders.Settings
	for setting, lift := range lifts {
		if lift(&all); strings.Contains(warnings, setting) {
			lift(&warned)
		}
	}
	if !strings.Contains(h.text, pipelines.DefaultPrefix) {
		// Decoders prune ordinary tables too. Pruning is harmful only if it can remove part of a
		// split rule.
		warned.TableLimit = all.TableLimit
	}
	all.NoBlocks = !strings.Contains(h.text, "\n\n")
	lines := strings.Split(h.text, "\n")
	report := func(err error, ours func(loaders.Fault) bool) {
		faults, _ := errors.AsType[loaders.Faults](err)
		seen := map[string]bool{}
		for _, f := range faults {
			if kind := cmp.Or(f.Setting, f.Cause); ours(f) && !seen[kind] && len(seen) < 8 {
				seen[kind] = true
				t.Errorf("%s %s: %s; setting %q\n%.200s", h.tool(), f.Effect, f.Cause, f.Setting, lines[f.Line-1])
			}
		}
	}
	if warned.NoBlocks = warned.NoBlocks && all.NoBlocks; h.tool() == "niutrans-syntax" && warned.NoBlocks != all.NoBlocks {
		t.Error("the rules are not in blocks, and no warning names nogrammarencoding")
		warned.NoBlocks = true
	}
	_, err := loaders.Load(h.tool(), h.text, warned)
	report(err, func(f loaders.Fault) bool { return lifts[f.Setting] != nil })

	// A warning does not excuse unary rules that rulefold itself introduced.
	unary := 0
	for _, r := range meant {
		if len(r.source) == 1 && r.source[0].Link != 0 {
			unary++
		}
	}
	rules, err := loaders.Load(h.tool(), h.text, all)
	lost := map[int]bool{}
	report(err, func(f loaders.Fault) bool {
		for _, e := range excuses {
			if e.fault.MatchString(h.format+" "+f.Cause+"\n"+lines[f.Line-1]) && strings.Contains(warnings, e.words) {
				if f.Effect != loaders.NeverApplies && !strings.Contains(f.Cause, "cycle") {
					lost[f.Line] = true
				}
				if e.words == "unary" {
					unary--
				}
				return e.words == "unary" && unary < 0
			}
		}
		return true
	})
	h.missing += len(lost)
	if t.Failed() {
		t.Logf("warnings: %q", h.warnings)
	}
	return rules
}

var joshuaEscapes = strings.NewReplacer("-lsb-", "[", "-rsb-", "]", "-pipe-", "|")

// unspell undoes the escapes described in docs/reference/rule-formats.md.
func (h *handover) unspell(s string, label bool) string {
	if h.format == "tiburon" && len(s) > 2 && s[0] == '"' {
		s = s[1 : len(s)-1]
	}
	if plain, err := url.PathUnescape(s); label && err == nil {
		return plain
	}
	if h.format == "moses" {
		s = html.UnescapeString(s)
	}
	return joshuaEscapes.Replace(s)
}

// label combines the labels of the two sides into one. Either label may be just a placeholder.
func (h *handover) label(source, target string) string {
	placeholder := "X"
	if h.format == "cicada" {
		placeholder = "x"
	}
	switch {
	case h.format == "tiburon", target == "", target == source, target == placeholder:
		return h.unspell(source, true)
	case source == placeholder:
		return h.unspell(target, true)
	}
	return "<" + source + " " + target + ">"
}

// scoreColumns gives the meaning of each column in the formats without score names. NiuTrans's
// columns are fixed by its decoder. scoreNames gives the meaning of each name.
var (
	scoreColumns = map[string][]string{
		"moses": {"s|t", "t|s", "r|L"}, "joshua": {"t|s", "s|t", "r|L"}, "cicada": {"t|s", "s|t", "r|L"},
		"niutrans": {"t|s", "", "s|t"}, "galley": {"r|L", "s|t"}, "tiburon": {"t|s"},
	}
	scoreNames = map[string]string{
		"egivenf": "t|s", "fgivene": "s|t", "rulegivenlhs": "r|L", "egfp": "t|s", "fgep": "s|t", "rglp": "r|L",
	}
)

// scores returns a loaded rule's scores as logarithms, keyed both by column and by meaning.
func (h *handover) scores(r loaders.Rule) map[string]float64 {
	scores := map[string]float64{}
	for i, s := range r.Scores {
		meaning := scoreNames[strings.ToLower(s.Name)]
		switch {
		case h.format == "cdec", h.format == "joshua" && meaning != "":
			s.Value = -s.Value
		case h.format == "isi":
			s.Value *= -math.Ln10
		case h.format == "galley", h.format == "tiburon":
			s.Value = math.Log(s.Value)
		}
		if columns := scoreColumns[h.format]; s.Name == "" && i < len(columns) {
			meaning = columns[i]
		}
		scores[strconv.Itoa(i)], scores[meaning] = s.Value, s.Value
	}
	return scores
}

// understand substitutes the virtual rules back into the rules that use them.
func (h *handover) understand(t *testing.T, loaded []loaders.Rule) (rules []meantRule) {
	t.Helper()
	isVirtual := func(labels [2]string) bool {
		return strings.HasPrefix(h.label(labels[0], labels[1]), pipelines.DefaultPrefix) || h.format == "niutrans" && strings.Contains(labels[0], ":")
	}
	virtual := map[[2]string]loaders.Rule{}
	for _, r := range loaded {
		if labels := [2]string{r.Source.Label, r.Target.Label}; isVirtual(labels) {
			// NiuTrans lists a rule's parts after the rule, so a part may be repeated there.
			if first, again := virtual[labels]; again && (h.format != "niutrans" || first.String() != r.String()) {
				t.Errorf("line %d defines %v again", r.Line, labels)
			}
			if virtual[labels] = r; slices.ContainsFunc(r.Scores, func(s loaders.Score) bool { return s.Value != 0 }) {
				t.Errorf("the virtual rule %v is not neutral", r)
			}
		}
	}
	rank := 0
	var expand func(loaders.Rule) (source, target []loaders.Symbol)
	expand = func(r loaders.Rule) (source, target []loaders.Symbol) {
		below := map[int][]loaders.Symbol{}
		for _, s := range r.Source.Symbols {
			if s.Link == 0 {
				source = append(source, loaders.Symbol{Text: h.unspell(s.Text, false)})
				continue
			}
			labels := [2]string{s.Text}
			if i := slices.IndexFunc(r.Target.Symbols, func(o loaders.Symbol) bool { return o.Link == s.Link }); i >= 0 {
				labels[1] = r.Target.Symbols[i].Text
			}
			if v, ok := virtual[labels]; ok {
				var inner []loaders.Symbol
				inner, below[s.Link] = expand(v)
				source = append(source, inner...)
			} else {
				rank++
				below[s.Link] = []loaders.Symbol{{Text: h.label(labels[0], labels[1]), Link: rank}}
				source = append(source, below[s.Link]...)
			}
		}
		for _, s := range r.Target.Symbols {
			if s.Link == 0 {
				target = append(target, loaders.Symbol{Text: h.unspell(s.Text, false)})
			}
			target = append(target, below[s.Link]...)
		}
		return source, target
	}
	for _, r := range loaded {
		if rank = 0; !isVirtual([2]string{r.Source.Label, r.Target.Label}) {
			source, target := expand(r)
			rules = append(rules, meantRule{lhs: h.label(r.Source.Label, r.Target.Label), source: source, target: target, scores: h.scores(r)})
		}
	}
	return rules
}

// sameScores compares scores. It allows for 32-bit precision, for the floor that Moses applies, and
// for a format that has no column for some meaning.
func (h *handover) sameScores(got, want meantRule) bool {
	for key, w := range want.scores {
		if columns := scoreColumns[h.format]; strings.Contains(key, "|") && columns != nil && !slices.Contains(columns, key) {
			continue
		}
		if h.format == "moses" {
			w = max(w, -100)
		}
		if g, ok := got.scores[key]; !ok || math.Abs(g-w) > 1e-5*max(1, math.Abs(w)) {
			return false
		}
	}
	return true
}

func (h *handover) check(t *testing.T, meant []meantRule) {
	t.Helper()
	loaded := h.load(t, meant)
	if t.Failed() {
		return
	}
	left := map[string][]meantRule{}
	for _, r := range meant {
		left[r.sides()] = append(left[r.sides()], r)
	}
	for _, got := range h.understand(t, loaded) {
		same := left[got.sides()]
		i := slices.IndexFunc(same, func(want meantRule) bool { return h.sameScores(got, want) })
		if len(same) == 0 {
			t.Fatalf("%s gets a rule that was not meant: %s", h.tool(), got.sides())
		} else if i < 0 {
			t.Fatalf("%s gets %s with the scores %v, want %v", h.tool(), got.sides(), got.scores, same[0].scores)
		}
		left[got.sides()] = slices.Delete(same, i, i+1)
	}
	missing := 0
	for sides, rules := range left {
		if missing += len(rules); len(rules) > 0 && !rules[0].awkward {
			t.Fatalf("%s does not get %s", h.tool(), sides)
		}
	}
	if missing != h.missing {
		t.Errorf("%s lacks %d rules, and the job reports %d", h.tool(), missing, h.missing)
	}
}

// inFormat writes rules in a format, with two score columns. In a tree format, each word gets a
// node above it.
func inFormat(t *testing.T, format string, rules []meantRule) pipelines.InputOptions {
	t.Helper()
	label := strings.NewReplacer("%", "%25", ",", "%2C").Replace
	join := func(side []loaders.Symbol, word func(string) string, nonterminal string) string {
		var tokens []string
		for _, s := range side {
			if s.Link == 0 {
				tokens = append(tokens, word(s.Text))
			} else {
				tokens = append(tokens, strings.NewReplacer("{label}", label(s.Text), "{1}", strconv.Itoa(s.Link), "{0}", strconv.Itoa(s.Link-1)).Replace(nonterminal))
			}
		}
		return strings.Join(tokens, " ")
	}
	between := func(left, right string) func(string) string { return func(w string) string { return left + w + right } }
	var text strings.Builder
	for _, r := range rules {
		lhs, a, b := label(r.lhs), r.scores["0"], r.scores["1"]
		switch format {
		case "joshua":
			word := func(w string) string {
				if w == "|||" || w[0] == '[' {
					return strings.NewReplacer("[", "-lsb-", "]", "-rsb-", "|", "-pipe-").Replace(w)
				}
				return w
			}
			fmt.Fprintf(&text, "[%s] ||| %s ||| %s ||| %v %v\n", lhs, join(r.source, word, "[{label},{1}]"), join(r.target, word, "[{label},{1}]"), -a, -b)
		case "moses":
			word := strings.NewReplacer("&", "&amp;", "|", "&#124;", "[", "&#91;", "]", "&#93;").Replace
			fmt.Fprintf(&text, "%s [X] ||| %s [%s] ||| %v %v |||", join(r.source, word, "[X][{label}]"), join(r.target, word, "[X][{label}]"), lhs, math.Exp(a), math.Exp(b))
			for i, s := range r.source {
				if s.Link != 0 {
					fmt.Fprintf(&text, " %d-%d", i, slices.Index(r.target, s))
				}
			}
			text.WriteString("\n")
		case "isi":
			fmt.Fprintf(&text, "%s(%s) -> %s ### PhraseModel_0=e^%v PhraseModel_1=e^%v\n", lhs, join(r.target, between(`W("`, `")`), "x{0}:{label}"), join(r.source, between(`"`, `"`), "x{0}"), a, b)
		case "travatar":
			fmt.Fprintf(&text, "%s ( %s ) ||| %s ||| PhraseModel_0=%v PhraseModel_1=%v\n", lhs, join(r.source, between(`W ( "`, `" )`), "x{0}:{label}"), join(r.target, between(`"`, `"`), "x{0}"), a, b)
		}
	}
	in := from(t.TempDir() + "/in")
	in.Format = format
	write(t, in.Paths[0], text.String())
	return in
}

func TestToolsLoadAwkwardRules(t *testing.T) {
	t.Parallel()
	tiny := mean("A", "petit", "tiny").mayBeRefused()
	tiny.scores = map[string]float64{"0": -700, "1": -1e-9}
	rules := []meantRule{
		mean("A", "thé", "tea"), mean("NP", "A~1 de B~2", "B~2 of A~1"), tiny,
		mean("VP", "A~1 ne B~2 pas C~3", "not C~3 A~1 to B~2"),
		mean("VP", "A~1 B~2 C~3 D~4 E~5 F~6", "B~2 A~1 F~6 E~5 so C~3 D~4"),
	}
	for _, l := range awkwardLabels {
		rules = append(rules, mean(l, fmt.Sprintf("%s~1 et A~2 ou %[1]s~3", l), fmt.Sprintf("A~2 %s~1 or %[1]s~3", l)).mayBeRefused())
	}
	for i, w := range awkwardWords {
		own := fmt.Sprint("mot", i) // A unique word keeps any source side from having enough rules to be pruned.
		rules = append(rules, mean("A", w, "b").mayBeRefused(), mean("A", own, w).mayBeRefused(),
			mean("A", "A~1 "+w+" B~2 "+own+" C~3", "C~3 B~2 "+w+" A~1").mayBeRefused())
	}
	for _, format := range []string{"joshua", "moses", "isi", "travatar"} {
		t.Run(format, func(t *testing.T) { rewriteFor(t, decoderFormats, inFormat(t, format, rules), rules) })
	}
}

func TestToolsLimitsAreWarnedOf(t *testing.T) {
	t.Parallel()
	var crowded, labelled []meantRule
	for i := range 21 {
		crowded = append(crowded, mean(fmt.Sprint("L", i), "A~1 a B~2 b C~3", fmt.Sprintf("A~1 w%d B~2 C~3", i)))
	}
	// The input has few labels, but binarizing it makes too many virtual labels.
	for i := range 2100 {
		sides := fmt.Sprintf("A~1 a%d A~2 b%[1]d A~3 c%[1]d A~4 d%[1]d", i)
		labelled = append(labelled, mean("A", sides, sides))
	}
	for name, c := range map[string]struct {
		formats []string
		rules   []meantRule
	}{
		"one source": {decoderFormats, crowded},
		"labels":     {[]string{"moses"}, labelled},
		"unary":      {decoderFormats, []meantRule{mean("ROOT", "S~1", "S~1 .").mayBeRefused()}},
		"cycle":      {decoderFormats, []meantRule{mean("A", "B~1", "B~1").mayBeRefused(), mean("B", "A~1", "A~1").mayBeRefused()}},
		"empty":      {decoderFormats, []meantRule{mean("A", "", "do").mayBeRefused(), mean("A", "ne", "").mayBeRefused()}},
		"no split":   {decoderFormats, []meantRule{mean("A", "A~1 B~2 C~3 D~4", "B~2 D~4 A~1 C~3").mayBeRefused()}},
		"adjacent":   {[]string{"niutrans"}, []meantRule{mean("A", "A~1 B~2 a", "B~2 A~1")}},
		"long":       {[]string{"niutrans"}, []meantRule{mean("A", "a b c d e", "f"), mean("A", "a", "1 2 3 4 5 6 7 8 9").mayBeRefused()}},
	} {
		t.Run(name, func(t *testing.T) {
			rules := append(slices.Clone(c.rules), mean("A", "thé", "tea"))
			// Rules that keep their format are only copied, so each decoder's input starts in
			// another format.
			rewriteFor(t, slices.DeleteFunc(slices.Clone(c.formats), func(f string) bool { return f == "joshua" }), inFormat(t, "joshua", rules), rules)
			if slices.Contains(c.formats, "joshua") {
				rewriteFor(t, []string{"joshua"}, inFormat(t, "moses", rules), rules)
			}
		})
	}
}

// A flatPair has one link for each word, and a tree with one tag above each word. The field order
// is the order of the source words in the target, and contains no smaller block. The pair therefore
// has one minimal rule for each word, and one for the root.
type flatPair struct {
	root                 string
	tags, source, target []string // all in source order
	order                []int
	awkward              bool
}

func flatPairs() []flatPair {
	pair := func(root, tags, source, target string, order ...int) flatPair {
		return flatPair{root: root, tags: strings.Fields(tags), source: strings.Fields(source), target: strings.Fields(target), order: order}
	}
	// The three relative frequencies of thé and tea all differ.
	pairs := []flatPair{
		pair("NP", "N J", "thé vert", "tea green", 1, 0), pair("NP", "N J", "thé noir", "tea black", 1, 0),
		pair("NP", "N J", "thé noir", "chai dark", 1, 0), pair("NP", "N J", "tisane noir", "tea black", 1, 0),
		pair("NP", "N J", "tisane vert", "tea green", 1, 0), pair("VP", "D N V R", "un chat dort ici", "a cat sleeps here", 1, 3, 0, 2),
		pair("ROOT", "S", "oui", "yes", 0),
	}
	// A unique word in each pair shows whether the pair was accepted.
	add := func(root, tag, source, target string) {
		p := pair(root, tag+" M", fmt.Sprintf("%s mot%dx", source, len(pairs)), target+" word", 0, 1)
		p.awkward = true
		pairs = append(pairs, p)
	}
	for _, l := range awkwardLabels {
		if l != "NP=2" && l != "A->B" { // In a Penn tree these are NP and A, with an index or a function.
			add(l, l, "et", "and")
		}
	}
	for i, w := range awkwardWords {
		add("Q", "W", w, "it")
		add("Q", "W", fmt.Sprint("ça", i), w)
	}
	return pairs
}

func writeFlatPairs(t *testing.T, pairs []flatPair, treeSide string) pipelines.InputOptions {
	t.Helper()
	files := map[string]string{}
	for _, p := range pairs {
		var target, links []string
		tree := "(" + p.root
		for j, i := range p.order {
			target, links = append(target, p.target[i]), append(links, fmt.Sprintf("%d-%d", i, j))
			if treeSide == "source" {
				tree += fmt.Sprintf(" (%s %s)", p.tags[j], p.source[j])
			} else {
				tree += fmt.Sprintf(" (%s %s)", p.tags[i], p.target[i])
			}
		}
		for name, tokens := range map[string][]string{"source": p.source, "target": target, "links": links, "trees": {tree + ")"}} {
			files[name] += strings.Join(tokens, " ") + "\n"
		}
	}
	dir := t.TempDir() + "/"
	for name, text := range files {
		write(t, dir+name, text)
	}
	in := from(dir + "links")
	in.Alignments = pipelines.AlignmentOptions{Source: dir + "source", Target: dir + "target"}
	if treeSide != "" {
		in.Alignments.Trees, in.Alignments.TreeSide = dir+"trees", treeSide
	}
	return in
}

// minimalRules follows the definitions in docs/reference/extraction.md.
func minimalRules(pairs []flatPair, treeSide string, merge bool) (rules []meantRule) {
	for _, p := range pairs {
		top := meantRule{lhs: p.root, awkward: p.awkward || len(p.tags) == 1}
		for i, tag := range p.tags {
			if treeSide == "" {
				tag, top.lhs = "X", "X"
			}
			top.source = append(top.source, loaders.Symbol{Text: tag, Link: i + 1})
			rules = append(rules, meantRule{lhs: tag, source: []loaders.Symbol{{Text: p.source[i]}}, target: []loaders.Symbol{{Text: p.target[i]}}, awkward: p.awkward})
		}
		for _, i := range p.order {
			top.target = append(top.target, top.source[i])
		}
		if treeSide != "" || len(p.tags) > 1 {
			rules = append(rules, top)
		}
	}
	if !merge {
		return rules
	}
	counts := map[string]float64{}
	keys := func(r meantRule) map[string]string {
		return map[string]string{"t|s": fmt.Sprint("source", r.source), "s|t": fmt.Sprint("target", r.target), "r|L": r.lhs}
	}
	for _, r := range rules {
		counts[r.sides()]++
		for _, key := range keys(r) {
			counts[key]++
		}
	}
	var merged []meantRule
	for _, r := range rules {
		if n := counts[r.sides()]; n > 0 {
			counts[r.sides()], r.scores = 0, map[string]float64{}
			// Each word of the plain pairs has only one tag, so it does not matter here which side
			// has the tags.
			for meaning, key := range keys(r) {
				if meaning == "r|L" || !r.awkward && r.source[0].Link == 0 {
					r.scores[meaning] = math.Log(n / counts[key])
				}
			}
			merged = append(merged, r)
		}
	}
	return merged
}

// extractFor runs Extract for a format. It also returns the intended rules of the pairs that were
// accepted.
func extractFor(t *testing.T, format string, pairs []flatPair, treeSide string, merge bool) (*handover, []meantRule) {
	t.Helper()
	h := handOver(t, format, func(out pipelines.OutputOptions, run pipelines.RunOptions) (*schemas.Summary, error) {
		e, err := pipelines.Extract(t.Context(), pipelines.ExtractOptions{Input: writeFlatPairs(t, pairs, treeSide), Merge: merge, Output: out, Run: run})
		if err != nil {
			return nil, err
		}
		return &e.Summary, nil
	})
	kept := slices.DeleteFunc(slices.Clone(pairs), func(p flatPair) bool { return p.awkward && !strings.Contains(h.text, p.source[1]) })
	if len(pairs)-len(kept) != h.missing {
		t.Fatalf("%d awkward pairs are missing, and the job reports %d", len(pairs)-len(kept), h.missing)
	}
	h.missing = 0
	return h, minimalRules(kept, treeSide, merge)
}

func TestToolsLoadExtractedRules(t *testing.T) {
	t.Parallel()
	for treeSide, treeFormats := range map[string][]string{"": nil, "source": {"tiburon"}, "target": {"isi", "galley"}} {
		for _, format := range slices.Concat(decoderFormats, treeFormats) {
			if treeSide == "target" && format == "travatar" {
				continue
			}
			for _, merge := range []bool{false, true} {
				t.Run(fmt.Sprintf("trees=%s/merge=%t/%s", treeSide, merge, format), func(t *testing.T) {
					h, meant := extractFor(t, format, flatPairs(), treeSide, merge)
					h.check(t, meant)
				})
			}
		}
	}
}

// Each relative frequency ends up where a decoder expects it, whichever formats it passed through.
func TestToolsLoadMergedRulesByAnyRoute(t *testing.T) {
	t.Parallel()
	// Leave out the pairs that give unary rules or a non-binarizable rule.
	pairs := flatPairs()[:5]
	for format, treeSide := range map[string]string{"": "", "cdec": "", "isi": "target", "travatar": "source"} {
		t.Run(cmp.Or(format, "default"), func(t *testing.T) {
			h, meant := extractFor(t, format, pairs, treeSide, true)
			in := from(t.TempDir() + "/merged")
			in.Format = format
			write(t, in.Paths[0], h.text)
			rewriteFor(t, decoderFormats, in, meant)
		})
	}
}

// The intended meaning of a real table is whatever its own decoder loads from it.
func TestToolsLoadRealRules(t *testing.T) {
	t.Parallel()
	for name, format := range map[string]string{
		"cdec-grammars/australia.scfg.gz": "cdec", "joshua-grammars/bn-en.hiero.grammar.gz": "joshua", "moses-rules/rule-table.txt": "moses",
		"cicada-ghkm/s2t.grammar.bz2": "cicada", "niutrans-tables/hiero.table.gz": "niutrans",
	} {
		t.Run(format, func(t *testing.T) {
			in := from(t.TempDir() + "/in")
			in.Format = format
			convert(t, in.Paths[0], corpora.Path(t, name))
			all := slices.Collect(strings.Lines(read(t, in.Paths[0])))
			var sample []string
			for i := 0; i < len(all); i += len(all)/300 + 1 {
				sample = append(sample, all[i])
			}
			h := &handover{format: format, text: strings.Join(sample, "")}
			write(t, in.Paths[0], h.text)
			loaded, _ := loaders.Load(h.tool(), h.text, loaders.Settings{NoFiltering: true})
			meant := h.understand(t, loaded)
			if len(meant) != len(sample) {
				t.Fatalf("only %d rules load in their own tool", len(meant))
			}
			for i, r := range meant {
				// A table does not say what its columns mean.
				for _, meaning := range []string{"", "t|s", "s|t", "r|L"} {
					delete(r.scores, meaning)
				}
				meant[i].awkward = len(r.target) == 0 || len(r.source) == 1 && (len(r.target) > 8 || r.source[0].Link != 0) ||
					slices.ContainsFunc(slices.Concat(r.source, r.target), func(s loaders.Symbol) bool { return strings.ContainsAny(s.Text, "#[]|()$") })
			}
			rewriteFor(t, decoderFormats, in, meant)
		})
	}
}
