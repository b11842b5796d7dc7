package verify

import (
	"cmp"
	"context"
	"encoding/binary"
	"slices"

	"github.com/rulefold/rulefold/internal/record"
)

// Rolls are used to find the virtual rules that are never used. The virtual rules are numbered, and
// a roll lists the places and labels of rollRules consecutive rules. Expand sends bit masks that
// say which rules of a roll it has used. The grouping brings each roll together with its masks, and
// any rule whose bit is set in none of them is unused.
const rollRules = 1 << 10

// A mask has a bit for each rule of a roll.
type mask [rollRules / 64]uint64

func (m *mask) set(rule uint64) { m[rule/64] |= 1 << (rule % 64) }

func (m *mask) has(rule int) bool { return m[rule/64]&(1<<(rule%64)) != 0 }

// append appends the index and the bits of each word of m that is not zero.
func (m *mask) append(dst []byte) []byte {
	for i, bits := range m {
		if bits != 0 {
			dst = binary.LittleEndian.AppendUint64(append(dst, byte(i)), bits)
		}
	}
	return dst
}

// add sets the bits of an encoded mask.
func (m *mask) add(encoded []byte) {
	for word := range slices.Chunk(encoded, 1+8) {
		m[word[0]] |= binary.LittleEndian.Uint64(word[1:])
	}
}

// In an entry whose subject is a roll's number, the first byte of the value says whether the value
// is the roll or a mask.
const (
	rollValue = iota
	maskValue
)

func (s *sender) sendToRoll(ctx context.Context, roll uint64, value []byte) error {
	s.subject = binary.AppendUvarint(append(s.subject[:0], rollSubject), roll)
	return s.send(ctx, Comparisons, s.subject, nil, value)
}

// A registrar reads one range of the [Virtual] grouping, and builds the bundle of each label. If
// the range contains rules that come directly from a [Sorter], the registrar also numbers them,
// sends their rolls, and reports any label that has more than one rule.
type registrar struct {
	sender
	groups   record.Groups
	findings *Findings
	bundle   bundle
	next     uint64
	roll     []byte
}

func newRegistrar(r Range, entries record.Entries, f *Findings) registrar {
	return registrar{sender: sender{entries: entries}, groups: r.Groups, findings: f, next: uint64(r.Number) << 32, roll: []byte{rollValue}}
}

// gather builds g.bundle from the values of the current key, whose label is given. The bundle is
// empty if the label has no rule. gather reports whether the label is wanted in the index.
func (g *registrar) gather(ctx context.Context, label []byte) (wanted bool, err error) {
	g.bundle.encoded = g.bundle.encoded[:0]
	for value := range record.Values(g.groups) {
		switch value[0] {
		case writtenValue:
			err = cmp.Or(err, g.register(ctx, label, value[1:]))
		case rowsValue:
			g.bundle.encoded = append(g.bundle.encoded, value[1:]...)
		case wantedValue:
			wanted = true
		}
	}
	g.bundle.sort()
	return wanted, err
}

// register numbers the first rule of a label, and starts the bundle with it. It reports any further
// rule of that label as ambiguous.
func (g *registrar) register(ctx context.Context, label, rule []byte) error {
	g.findings.Virtual++
	at, _ := cutPlace(rule)
	if len(g.bundle.encoded) > 0 {
		first, _ := cutRow(g.bundle.encoded)
		earlier, _ := cutPlace(first.value)
		g.findings.add(Difference{Kind: ambiguous, Place: at, Other: []Place{earlier}, Subject: labelName(label)}, 1)
		return nil
	}
	g.bundle.encoded, g.roll = row{label, rule, g.next}.append(g.bundle.encoded), record.AppendField(at.append(g.roll), label)
	if g.next++; g.next%rollRules != 0 {
		return nil
	}
	return g.passRoll(ctx)
}

func (g *registrar) passRoll(ctx context.Context) error {
	roll := g.roll
	if g.roll = roll[:1]; len(roll) == 1 {
		return nil
	}
	return g.sendToRoll(ctx, (g.next-1)/rollRules, roll)
}

// findUnused reads a roll and its masks from the values of the current key, and adds the roll's
// unused rules to f.
func findUnused(r record.Groups, f *Findings) {
	var roll []byte
	var used mask
	for value := range record.Values(r) {
		if value[0] == rollValue {
			roll = append(roll, value[1:]...)
		} else {
			used.add(value[1:])
		}
	}
	for rule := 0; len(roll) > 0; rule++ {
		at, rest := cutPlace(roll)
		var label []byte
		if label, roll = record.CutField(rest); !used.has(rule) {
			f.add(Difference{Kind: unused, Place: at, Subject: labelName(label)}, 1)
		}
	}
}
