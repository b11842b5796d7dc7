package record

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
)

// ShownRejects is how many bad records a summary shows.
const ShownRejects = 5

// A Reject is the position of a bad record, and the reason why it was rejected.
type Reject struct {
	Line  int64 // 0-based, within the record's split
	Cause string
}

// Append encodes the reject and the record's text for a temporary rejects file, and appends the
// result to dst.
func (r Reject) Append(dst, text []byte) []byte {
	return AppendField(AppendField(binary.AppendVarint(dst, r.Line), r.Cause), text)
}

// ReadReject reads one reject that [Reject.Append] encoded. It returns [io.EOF] only if the input
// ends between two rejects.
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
