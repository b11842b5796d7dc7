package rewrite

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/extraction"
	"github.com/rulefold/rulefold/internal/record"
)

const (
	// nameBytes of a rule's SHA-256 make its name: 96 bits, so that even a billion
	// names clash with a probability of 10^-11. The fingerprint, the next 64 bits,
	// is what tells a clash from a repeat.
	nameBytes        = 12
	fingerprintBytes = 8

	// maxReadableBytes is the limit on a name that spells out its content. Such
	// names nest, so a rule's would otherwise grow with the square of its rank.
	maxReadableBytes = 64 << 10
)

// A Virtual is a virtual rule as an entry of a grouping. Equal names have equal
// keys. The value is a flag for a clash, the fingerprint, and the rule's line.
type Virtual struct{ Key, Value []byte }

// Combine merges the values of one key, and flags them if their rules differ.
func Combine(earlier, later []byte) []byte {
	if later[0] != 0 || !bytes.Equal(earlier[1:][:fingerprintBytes], later[1:][:fingerprintBytes]) {
		earlier[0] = 1
	}
	return earlier
}

// Share adds each virtual rule of a partition to a table, once.
func Share(in record.Groups, out *record.RuleBuilder) error {
	var value []byte
	combine := func(later []byte) bool {
		value = Combine(value, later)
		return true
	}
	for range in.Keys {
		value = append(value[:0], in.Value()...)
		in.Values(combine)
		line, err := lineOf(value)
		if err == nil {
			err = out.AddLine(line, rulefmt.Counts{})
		}
		if err != nil {
			return err
		}
	}
	return in.Err()
}

// lineOf returns the rule of a value, or an error if it stands for different ones.
func lineOf(value []byte) ([]byte, error) {
	line := value[1+fingerprintBytes:]
	if value[0] != 0 {
		return nil, clash(line)
	}
	return line, nil
}

func clash(line []byte) error {
	return fmt.Errorf("two different virtual rules have the same name, and one is %.300q; try the other --names", line)
}

var errLongName = fmt.Errorf("a readable name would be longer than the limit of %d bytes", maxReadableBytes)

type digest [nameBytes + fingerprintBytes]byte

// A namer names and writes the virtual rules of one rule at a time.
type namer struct {
	Options
	format *rulefmt.Format
	// recent has some of the rules already given out, by their first bytes.
	// The common ones then need not be written and sorted again and again.
	recent [1 << 13]digest

	entry *rulefmt.Entry
	uses  int64
	err   error // the first that writing met

	fresh   []digest
	virtual []Virtual
	arena   []byte // backs virtual
	buf     []byte

	name func(*scfg.Rule) string // nameFor, for a rule that stands for no tree
}

func newNamer(o Options, format *rulefmt.Format) *namer {
	n := &namer{Options: o, format: format}
	n.name = func(r *scfg.Rule) string { return n.nameFor(r, nil) }
	return n
}

func (n *namer) begin(e *rulefmt.Entry) {
	n.entry, n.uses, n.err = e, 0, nil
	n.fresh, n.virtual, n.arena = n.fresh[:0], n.virtual[:0], n.arena[:0]
}

// commit returns the virtual rules since begin. Only now are they remembered,
// since the rule might have been refused.
func (n *namer) commit() []Virtual {
	for _, d := range n.fresh {
		*n.slot(d) = d
	}
	return n.virtual
}

func (n *namer) slot(d digest) *digest {
	return &n.recent[binary.LittleEndian.Uint16(d[:])%uint16(len(n.recent))]
}

// nameFor gives r its left-hand side, which also depends on trees if that is set.
func (n *namer) nameFor(r, trees *scfg.Rule) string {
	n.uses++
	r.LHS = ""
	n.buf = extraction.AppendKey(n.buf[:0], r, false)
	if trees != nil {
		n.buf = extraction.AppendKey(append(n.buf, 0), &scfg.Rule{Source: trees.Source, Target: trees.Target}, false) // No index is 0.
	}
	sum := sha256.Sum256(n.buf)
	d := digest(sum[:len(digest{})])

	key := d[:nameBytes]
	if n.buf = append(n.buf[:0], n.Prefix...); n.Readable {
		if n.buf = n.spell(n.buf, cmp.Or(trees, r)); len(n.buf) > maxReadableBytes {
			n.err = errLongName
			return n.Prefix
		}
		sum = sha256.Sum256(n.buf)
		key = sum[:nameBytes]
	} else {
		n.buf = hex.AppendEncode(n.buf, key)
	}
	if r.LHS = n.format.VirtualLabel(string(n.buf)); *n.slot(d) == d {
		return r.LHS
	}

	start := len(n.arena)
	n.arena = append(append(append(n.arena, key...), 0), d[nameBytes:]...)
	var err error
	n.arena, err = n.format.AppendVirtual(n.arena, r, n.entry, n.Scale)
	n.err, n.fresh = cmp.Or(n.err, err), append(n.fresh, d)
	n.virtual = append(n.virtual, Virtual{n.arena[start : start+nameBytes], n.arena[start+nameBytes:]})
	return r.LHS
}

// spell appends a rule as (A+'word'+B/2+1): its source side, and its target side
// with an index for each nonterminal. A node of a tree is LABEL<children>.
func (n *namer) spell(dst []byte, r *scfg.Rule) []byte {
	for i, side := range [...]scfg.Side{r.Source, r.Target} {
		dst = append(dst, "(/"[i])
		for j, s := range side {
			if j > 0 && s.Kind != scfg.Close && side[j-1].Kind != scfg.Open {
				dst = append(dst, '+')
			}
			switch {
			case s.Kind == scfg.Word:
				dst = appendWord(dst, s.Text)
			case s.Kind == scfg.Open:
				dst = append(append(dst, s.Text...), '<')
			case s.Kind == scfg.Close:
				dst = append(dst, '>')
			case i == 1:
				dst = strconv.AppendInt(dst, int64(s.Index), 10)
			case strings.HasPrefix(s.Text, n.Prefix):
				dst = append(dst, rulefmt.VirtualName(s.Text)[len(n.Prefix):]...)
			default:
				dst = appendQuoted(dst, s.Text, `+/()<>'"`)
			}
		}
	}
	return append(dst, ')')
}

func appendWord(dst []byte, word string) []byte {
	return append(append(append(dst, '\''), strings.ReplaceAll(word, "'", "''")...), '\'')
}

// appendQuoted appends a label, in quotes if it has any of the special bytes, as
// SAMT's labels do.
func appendQuoted(dst []byte, label, special string) []byte {
	if !strings.ContainsAny(label, special) {
		return append(dst, label...)
	}
	return append(append(append(dst, '"'), strings.ReplaceAll(label, `"`, `""`)...), '"')
}
