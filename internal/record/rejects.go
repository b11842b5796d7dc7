package record

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
)

// ShownRejects is how many bad records a summary shows.
const ShownRejects = 5

// A Reject is a bad record, whose place is known only within its split.
type Reject struct {
	Line  int64 // counting from 0
	Cause string
}

// Append appends the reject with its text, as a temporary file of them has it.
func (r Reject) Append(dst, text []byte) []byte {
	return AppendField(AppendField(binary.AppendVarint(dst, r.Line), r.Cause), text)
}

// ReadReject reverses [Reject.Append]. It returns [io.EOF] only between two rejects.
func ReadReject(in *bufio.Reader) (r Reject, text []byte, err error) {
	if r.Line, err = binary.ReadVarint(in); err != nil {
		return r, nil, err
	}
	cause, err := readField(in)
	if r.Cause = string(cause); err == nil {
		text, err = readField(in)
	}
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return r, text, err
}

func readField(in *bufio.Reader) ([]byte, error) {
	size, err := binary.ReadUvarint(in)
	if err != nil {
		return nil, err
	}
	field := make([]byte, size)
	_, err = io.ReadFull(in, field)
	return field, err
}
