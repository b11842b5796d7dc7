package record

import "github.com/rulefold/rulefold/schemas"

// A Sentence is a line of text to translate.
type Sentence struct {
	Text []byte
	// Line is the 0-based line number within the split.
	Line int64
	// Translation is empty until the sentence has been decoded, except that its Rejected is set if
	// the line could not be read. Such a line stays in its batch, so that it gets an output line.
	Translation schemas.Translation
}

func (s *Sentence) origin() origin { return origin{line: s.Line, weight: 1, text: s.Text} }

// A SentenceBatch contains the sentences of one split. Translating a sentence takes so much longer
// than copying it that the batch is not stored in columns.
type SentenceBatch struct {
	Header
	// First is the 0-based number of the split's first line in its file.
	First     int64
	Sentences []Sentence
}

// Len returns the number of sentences, including the rejected ones.
func (b *SentenceBatch) Len() int { return len(b.Sentences) }
