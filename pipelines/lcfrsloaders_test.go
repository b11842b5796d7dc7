package pipelines_test

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// The functions in this file simulate how other tools load an LCFRS. Each follows the tool's source
// code, and shares no code with rulefold's readers and writers. Where the tool would silently
// misread a line, the function returns an error.

// A loaded grammar maps each production and each word to its total weight. The key of a production
// is its labels and yield function. The key of a word is its tag and the word.
type loaded map[string]float64

func linesOf(text string) []string { return strings.Split(text, "\n")[:strings.Count(text, "\n")] }

func (g loaded) has(lhs string) bool {
	for production := range g {
		if strings.HasPrefix(production, lhs+" ") {
			return true
		}
	}
	return false
}

// loadDiscoDop follows discodop/_grammar.pxi.
func loadDiscoDop(rules, lexicon, start string) (loaded, error) {
	if regexp.MustCompile(`^[-.e0-9]+\b`).MatchString(rules) {
		return nil, errors.New("taken for bitpar's format")
	}
	g, wanted, words := loaded{}, []string{start}, map[string]bool{}
	for _, line := range linesOf(rules) {
		fields := strings.Split(line, "\t")
		n := len(fields)
		if n != 4 && n != 5 {
			return nil, fmt.Errorf("not binarized: %q", line)
		}
		labels, yield := fields[:n-2], fields[n-2]
		numerator, _, _ := strings.Cut(fields[n-1], "/")
		switch weight, err := strconv.ParseFloat(numerator, 64); {
		case err != nil || weight <= 0:
			return nil, fmt.Errorf("no positive weight: %q", line)
		case strings.Trim(yield, "01,") != "" || len(yield)-strings.Count(yield, ",") >= 32 || strings.Contains(yield, "1") != (n == 5):
			return nil, fmt.Errorf("a bad yield function: %q", line)
		case slices.Contains(labels, "Epsilon") || slices.Contains(labels[1:], start):
			return nil, fmt.Errorf("a reserved label: %q", line)
		default:
			g[strings.Join(fields[:n-1], " ")] += weight
		}
		wanted = append(wanted, labels[1:]...)
	}
	for _, line := range linesOf(lexicon) {
		fields := strings.Split(line, "\t")
		if words[fields[0]] || len(fields) < 2 {
			return nil, fmt.Errorf("a repeated or bare word: %q", line)
		}
		words[fields[0]] = true
		for _, field := range fields[1:] {
			tag, number, _ := strings.Cut(field, " ")
			weight, err := strconv.ParseFloat(number, 64)
			if g[tag+" "+fields[0]] += weight; err != nil || weight <= 0 {
				return nil, fmt.Errorf("no positive weight: %q", line)
			}
		}
	}
	for _, label := range wanted {
		if !g.has(label) {
			return nil, fmt.Errorf("%s has no production", label)
		}
	}
	return g, nil
}

// addClause parses a clause's predicates as rparse and treetools do. Both assume that a child's
// components are in order.
func (g loaded) addClause(predicates []string, count int64) error {
	form := regexp.MustCompile(`^([^()]+)\(([\[\]\d,]+)\)$`)
	var labels []string
	var arguments [][]string
	for _, predicate := range predicates {
		parts := form.FindStringSubmatch(predicate)
		if parts == nil {
			return fmt.Errorf("no predicate: %q", predicate)
		}
		labels, arguments = append(labels, parts[1]), append(arguments, strings.Split(parts[2], ","))
	}
	children := arguments[1:]
	yield := regexp.MustCompile(`\[\d+\]`).ReplaceAllStringFunc(strings.Join(arguments[0], ","), func(variable string) string {
		i := slices.IndexFunc(children, func(left []string) bool { return len(left) > 0 && left[0] == variable })
		if i >= 0 {
			children[i] = children[i][1:]
		}
		return strconv.Itoa(i)
	})
	if g[strings.Join(append(labels, yield), " ")] += float64(count); strings.Contains(yield, "-") {
		return fmt.Errorf("components out of order: %q", predicates)
	}
	return nil
}

// loadTreetools follows treetools/grammarinput.py.
func loadTreetools(clauses, lexicon string) (loaded, error) {
	g := loaded{}
	for _, line := range linesOf(lexicon) {
		fields := strings.Fields(line)
		for pair := range slices.Chunk(fields[1:], 2) {
			count, err := strconv.Atoi(pair[len(pair)-1])
			if g[pair[0]+" "+fields[0]] += float64(count); err != nil || len(pair) < 2 {
				return nil, fmt.Errorf("no count: %q", line)
			}
		}
	}
	for _, line := range linesOf(clauses) {
		fields := strings.Fields(line)
		count, err := strconv.ParseInt(strings.TrimPrefix(fields[0], "C:"), 10, 64)
		if err := errors.Join(err, g.addClause(slices.Concat(fields[1:2], fields[3:]), count)); err != nil {
			return nil, err
		}
	}
	return g, nil
}

// loadRparse follows RCGReader.java and LexiconReader.java, except that it corrects their handling
// of counts above 1.
func loadRparse(clauses, lexicon, goal string) (loaded, error) {
	g := loaded{}
	for _, line := range linesOf(clauses) {
		var count int64
		clause := line
		for _, at := range regexp.MustCompile(`(\w+):(\S+) `).FindAllStringSubmatchIndex(line, -1) {
			if clause = line[at[1]:]; line[at[2]:at[3]] == "C" {
				count, _ = strconv.ParseInt(line[at[4]:at[5]], 10, 64)
			}
		}
		left, right, _ := strings.Cut(clause, "-->")
		if len(strings.Fields(left)) != 1 || !strings.HasSuffix(left, ") ") || count < 1 || count >= 1<<31 {
			return nil, fmt.Errorf("no clause, or no count: %q", line)
		}
		if err := g.addClause(strings.Fields(left+right), count); err != nil {
			return nil, err
		}
	}
	if !g.has(goal) {
		return nil, fmt.Errorf("%s has no clause", goal)
	}
	for _, line := range linesOf(lexicon) {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		if len(fields) != 2 || strings.Contains(fields[1], " ") {
			return nil, fmt.Errorf("not a word and one tag: %q", line)
		}
		g[strings.TrimSuffix(fields[1], "1")+"1 "+fields[0]]++
	}
	return g, nil
}

// loadRparseBinary follows BinaryRCGReaderRCG.java.
func loadRparseBinary(clauses string) (loaded, error) {
	form := regexp.MustCompile(`^(\d+):([^: ]+) --> ([^:\[ ]+(?: [^:\[ ]+)?) \[\[\[([^:]+)\]\]\]$`)
	g := loaded{}
	for _, line := range linesOf(clauses) {
		parts := form.FindStringSubmatch(line)
		if parts == nil {
			return nil, fmt.Errorf("no binary clause: %q", line)
		}
		count, err := strconv.ParseInt(parts[1], 10, 32)
		yield := strings.NewReplacer("], [", ",", ", ", "", "false", "0", "true", "1").Replace(parts[4])
		if g[parts[2]+" "+parts[3]+" "+yield] += float64(count); err != nil || strings.Trim(yield, "01,") != "" {
			return nil, fmt.Errorf("a bad count or yield: %q", line)
		}
	}
	if !g.has("VROOT1") {
		return nil, errors.New("VROOT1 has no clause")
	}
	return g, nil
}
