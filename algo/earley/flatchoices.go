package earley

// A menu stands for the choices of one head that differ only in their number of sisters and in the
// places of the new sister. Its fields are in the chart's orientation, and head and word are
// indices into flatSyntax.heads.
type menu struct {
	head, word           int32
	decision             Decision
	hasSource, hasTarget bool // whether the new sister has words on each side
}

// The choices of a pair are numbered, and those of one menu have consecutive numbers. The low bits
// of a number are copied from the state of the active item.
const (
	// sourceContext selects the number of sisters, and whether the item is headed. If it is, a
	// sister with source words is on the right in the source. nilContext is for the other sisters.
	sourceContext state = statesPerSlot | MaxSisters
	nilContext    state = MaxSisters
	// leftSister is added unless the sister is on the right in the target.
	leftSister = 2 * statesPerSlot
	menuSize   = 2 * leftSister
)

// choiceBytes is the memory for one choice outside the lists: its weight, its expected count, and
// its element of isMade.
const choiceBytes = 16 + 8 + growth

func (m menu) hash() uint64 {
	kind := int32(m.decision)<<2 | one(m.hasSource)<<1 | one(m.hasTarget)
	return mix(mix(0, span{m.head, m.word}.pack()), uint64(kind))
}

// A choiceSet numbers the choices that arise in one pair.
type choiceSet struct {
	menus     list[menu]
	menuTable table
	made      list[int32] // the choices that some edge makes, in the order of their first edges
	isMade    []bool
}

func (s *choiceSet) resetChoices(m *meter) {
	s.menus.reset(m)
	s.menuTable.reset(m)
	s.made.reset(m)
	s.menus.push(menu{}) // A table cannot contain the index 0.
	s.isMade = zeros(s.isMade, menuSize)
}

// number returns the number of the first choice of m.
func (s *choiceSet) number(m menu) int32 {
	slot := s.menuTable.find(m.hash(), func(i int32) bool { return *s.menus.at(i) == m })
	if *slot != 0 {
		return *slot * menuSize
	}
	i := s.menus.push(m)
	s.menuTable.insert(slot, i, func(i int32) uint64 { return s.menus.at(i).hash() })
	s.isMade = atLeast(s.isMade, len(s.isMade)+menuSize)
	clear(s.isMade[i*menuSize:])
	s.menus.meter.used += menuSize * choiceBytes
	return i * menuSize
}

// record notes that an edge makes a choice.
func (s *choiceSet) record(choice int32) {
	if !s.isMade[choice] {
		s.recordNew(choice)
	}
}

// recordNew is kept out of record, so that record is small enough to be inlined.
//
//go:noinline
func (s *choiceSet) recordNew(choice int32) {
	s.isMade[choice] = true
	s.made.push(choice)
}

// sisterMenu returns the number of the first choice that adds d as a sister of the given head.
func (f *flatSyntax) sisterMenu(head int32, d *daughter) int32 {
	h := &f.heads[head]
	if h.daughter != d.item {
		m := menu{head: head, decision: AddPhrase, hasSource: d.hasSource(), hasTarget: !d.target.empty()}
		if d.tags != None {
			m.decision, m.word = AddWord, d.tags
		}
		h.daughter, h.menu = d.item, f.number(m)
	}
	return h.menu
}

func (f *flatSyntax) decode(choice int32) Choice {
	m, s := f.menus.at(choice/menuSize), state(choice)
	var places [2]Place
	if m.hasSource {
		places[0] = Left + Place(one(s.headed()))
	}
	if m.hasTarget {
		places[1] = Right - Place(one(choice&leftSister != 0))
	}
	c := Choice{Decision: m.decision, Sisters: uint8(s.sisters()), Places: oriented(places, f.swapped), Head: oriented(f.heads[m.head].tags, f.swapped)}
	if m.decision == AddWord {
		c.Word = oriented(f.heads[m.word].tags, f.swapped)
	}
	return c
}

func (f *flatSyntax) weights() []weight {
	weights := zeros(f.choices, len(f.isMade))
	for i := range f.made.len {
		choice := *f.made.at(i)
		weights[choice] = newWeight(f.weight(f.decode(choice)))
	}
	return weights
}
