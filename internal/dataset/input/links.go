package input

import "github.com/rulefold/rulefold/internal/record"

// This file is the fast path for a text file that has only links. Assembling a whole pair from
// such a line would take longer than parsing it.

// hasOnlyLinks reports whether each pair of the file is just a line of links, which are needed as
// they are written.
func (s *pairReading) hasOnlyLinks() bool {
	f := s.source
	bare := f.Format == Pharaoh && !f.IsParquet() && f.Sheet == nil && !s.Zipped && !s.Numbered[rawRecord]
	unchanged := !s.NoLinks && !s.Swap && !s.SureOnly && s.Base != 1
	return bare && unchanged && len(s.keyParts) == 0 && s.columns == nil
}

// readLinks reads a split for which hasOnlyLinks is true. It leaves every line that is not a list
// of links to [pairReading.add].
func (s *pairReading) readLinks() error {
	var raw rawPair
	plain := true // After a line with more than links, such as a score, do not parse each twice.
	return s.eachLine(func(l *lineReader) error {
		if plain && l.fault == nil {
			links, err := s.assembler.parser.ParseLinks(l.text)
			if plain = err == nil; len(links) > 0 {
				s.receipt.Records, s.receipt.BlankEnd = s.receipt.Records+1, 0
				return record.AddLinks(s.out, s.receipt.Lines, l.text, links)
			}
		}
		raw.fields[rawRecord], raw.fields[rawFault], raw.line, raw.id = l.text, faultText(l.fault), s.receipt.Lines, -1
		return s.add(&raw)
	})
}
