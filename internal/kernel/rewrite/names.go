package rewrite

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/extraction"
	"github.com/rulefold/rulefold/internal/record"
)

const (
	// A virtual rule is named by the first nameBytes of its SHA-256. With 96 bits, the probability
	// of a clash is about 10^-11 even among a billion names. The next 64 bits are the rule's
	// fingerprint, which distinguishes a clash from a repetition of the same rule.
	nameBytes        = 12
	fingerprintBytes = 8

	// maxReadableBytes limits the length of a readable name. A readable name contains the names of
	// its children, so without a limit the total length of a rule's names would grow with the
	// square of its rank.
	maxReadableBytes = 64 << 10
)

// A Virtual is a virtual rule encoded as an entry of a grouping. Rules with the same name have the
// same Key. The Value consists of one byte that flags a clash, the fingerprint, and the rule's
// line.
type Virtual struct{ Key, Value []byte }

// Combine is the [record.Combine] for the values of [Virtual] entries. It sets the clash flag if
// the two values are different rules, or if either is already flagged.
func Combine(earlier, later []byte) []byte {
	if later[0] != 0 || !bytes.Equal(earlier[1:][:fingerprintBytes], later[1:][:fingerprintBytes]) {
		earlier[0] = 1
	}
	return earlier
}

// Share writes each distinct virtual rule in the range in to out, once. It returns an error if two
// different rules have the same name.
func Share(in record.Groups, out *record.RuleBuilder) error {
	var value []byte
	for range in.Keys {
		value = append(value[:0], in.Value()...)
		for later := range record.Values(in) {
			value = Combine(value, later)
		}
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

// lineOf returns the rule's line from the value of a [Virtual], or an error if the value is flagged
// as a clash.
func lineOf(value []byte) ([]byte, error) {
	line := value[1+fingerprintBytes:]
	if value[0] != 0 {
		return nil, clash(line)
	}
	return line, nil
}

func clash(line []byte) error {
	return fmt.Errorf("two different virtual rules got the same name (one of them is %.300q); try the other value of --names", line)
}

var errLongName = fmt.Errorf("a readable name would be longer than the limit of %d bytes; use --names hash", maxReadableBytes)

// A named is a virtual rule whose name is known. The rule is identified by a hash that is much
// quicker to compute than its SHA-256, and that has more bits than the name.
type named struct {
	rule xxh3.Uint128
	hash [nameBytes]byte
}

// A namer names and formats the virtual rules of one input rule at a time.
type namer struct {
	Options
	format *rulefmt.Format
	// recent is a cache of virtual rules that have already been returned. It saves hashing,
	// formatting and sorting the common virtual rules again and again.
	recent [1 << 17]named

	entry *rulefmt.Entry
	uses  int64
	err   error // the first error since begin

	fresh   []named
	virtual []Virtual
	arena   []byte          // storage for the keys and values in virtual
	labels  strings.Builder // storage for the latest labels, which saves an allocation for each
	buf     []byte

	name func(*scfg.Rule) string // calls nameFor without trees
}

func newNamer(o Options, format *rulefmt.Format) *namer {
	n := &namer{Options: o, format: format}
	n.name = func(r *scfg.Rule) string { return n.nameFor(r, nil, nil) }
	return n
}

func (n *namer) begin(e *rulefmt.Entry) {
	n.entry, n.uses, n.err = e, 0, nil
	n.fresh, n.virtual, n.arena = n.fresh[:0], n.virtual[:0], n.arena[:0]
}

// commit returns the virtual rules created since begin, and adds them to the cache. They must not
// be cached earlier, because the input rule might be refused and its virtual rules never written.
func (n *namer) commit() []Virtual {
	for _, v := range n.fresh {
		*n.slot(v.rule) = v
	}
	return n.virtual
}

func (n *namer) slot(rule xxh3.Uint128) *named { return &n.recent[rule.Lo%uint64(len(n.recent))] }

// nameFor names the virtual rule r, sets r.LHS to the name, and returns the name. If trees is not
// nil, the name also depends on the sides of trees, so that different trees get different names.
// It then depends on the text of the rule's word links too, if there are any.
func (n *namer) nameFor(r, trees *scfg.Rule, links []byte) string {
	n.uses++
	r.LHS = ""
	n.buf = extraction.AppendKey(n.buf[:0], r, false)
	if trees != nil {
		n.buf = extraction.AppendKey(append(n.buf, 0), &scfg.Rule{Source: trees.Source, Target: trees.Target}, false) // No index is 0, so 0 can separate the keys.
	}
	n.buf = append(n.buf, links...)
	rule := xxh3.Hash128(n.buf)
	if known := n.slot(rule); known.rule == rule {
		return n.label(r, trees, links, known.hash)
	}
	sum := sha256.Sum256(n.buf)
	v := named{rule, [nameBytes]byte(sum[:])}
	if label := n.label(r, trees, links, v.hash); n.err != nil {
		return label
	}
	key := v.hash
	if n.Readable {
		sum := sha256.Sum256(n.buf)
		key = [nameBytes]byte(sum[:])
	}
	start := len(n.arena)
	n.arena = append(append(append(n.arena, key[:]...), 0), sum[nameBytes:][:fingerprintBytes]...)
	n.arena, n.err = n.format.AppendVirtual(n.arena, r, n.entry, n.Scale)
	n.fresh = append(n.fresh, v)
	n.virtual = append(n.virtual, Virtual{n.arena[start : start+nameBytes], n.arena[start+nameBytes:]})
	return r.LHS
}

// label sets r.LHS to the label of the virtual rule r, and returns it. It leaves the name in n.buf.
func (n *namer) label(r, trees *scfg.Rule, links []byte, hash [nameBytes]byte) string {
	if n.buf = append(n.buf[:0], n.Prefix...); !n.Readable {
		n.buf = hex.AppendEncode(n.buf, hash[:])
	} else if n.buf = append(n.spell(n.buf, cmp.Or(trees, r)), links...); len(n.buf) > maxReadableBytes {
		n.err = errLongName
		return n.Prefix
	}
	if n.labels.Cap()-n.labels.Len() < len(n.buf) {
		n.labels.Reset()
		n.labels.Grow(max(len(n.buf), 4<<10))
	}
	n.labels.Write(n.buf)
	r.LHS = n.format.VirtualLabel(n.labels.String()[n.labels.Len()-len(n.buf):])
	return r.LHS
}

// spell appends a readable name for r to dst, such as (A+'word'+B/2+1). The name consists of the
// source side, a slash, and the target side with each nonterminal replaced by its index. A node of
// a tree is written as LABEL<children>.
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

// appendQuoted appends label to dst, in double quotes if it contains any character of special. SAMT
// labels, for example, contain + and /.
func appendQuoted(dst []byte, label, special string) []byte {
	if !strings.ContainsAny(label, special) {
		return append(dst, label...)
	}
	return append(append(append(dst, '"'), strings.ReplaceAll(label, `"`, `""`)...), '"')
}
