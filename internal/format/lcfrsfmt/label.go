package lcfrsfmt

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/internal/format/spelling"
)

// A marking is a way for a label to show its fan-out.
type marking int

const (
	plain       marking = iota // a tag in a lexicon
	underscored                // VP_2, and VP for a fan-out of 1
	numbered                   // VP2 and VP1
)

const digits = "0123456789"

// cut parts a token into its name and the fan-out that it declares, or 0.
func (m marking) cut(token string, fanOut int) (name string, declared int) {
	name = strings.TrimRight(token, digits)
	number := token[len(name):]
	if m == numbered {
		// Other tools write the fan-out straight after a name that ends in a digit.
		if rest, ok := strings.CutSuffix(token, strconv.Itoa(fanOut)); ok {
			return strings.TrimSuffix(rest, "%"), fanOut
		}
		declared, _ = strconv.Atoi(number)
		return token, declared
	}
	if declared, err := strconv.Atoi(number); m == underscored && err == nil && declared > 1 && number[0] != '0' && len(name) > 1 && strings.HasSuffix(name, "_") {
		return name[:len(name)-1], declared
	}
	return token, 0
}

// label returns the label that is written as token, where it has the given fan-out.
func (p *Parser) label(m marking, token string, fanOut int) (string, error) {
	name, declared := m.cut(token, fanOut)
	if strings.Contains(name, "%") {
		name = string(spelling.AppendPlain(nil, name))
	}
	switch {
	case name == "":
		return "", fmt.Errorf("the label %q has no name", token)
	case declared == 0:
		p.Undeclared = append(p.Undeclared, Use{name, fanOut})
	case declared != fanOut:
		return "", fmt.Errorf("the label %.60q has fan-out %d by its name, but %d here", token, declared, fanOut)
	}
	return name, nil
}

// bans finds what could be taken for a tuple, or what the format's tool would misread.
func (f *Format) bans(label string, i int) bool {
	return f.marking == underscored && i == 0 && label[0] == '<' || f.tool != nil && f.tool.bans(label, i)
}

func (f *Format) appendLabel(dst []byte, label string, fanOut int) []byte {
	if f.marking == numbered {
		// treetools would take every final digit for part of the fan-out.
		if dst = spelling.Append(dst, label, f.bans); strings.IndexByte(digits, dst[len(dst)-1]) >= 0 {
			dst = append(dst, '%')
		}
		return strconv.AppendInt(dst, int64(fanOut), 10)
	}
	if fanOut > 1 {
		return strconv.AppendInt(append(spelling.Append(dst, label, f.bans), '_'), int64(fanOut), 10)
	}
	if name, declared := underscored.cut(label, 1); declared > 0 {
		return append(append(spelling.Append(dst, name, f.bans), "%5F"...), label[len(name)+1:]...)
	}
	return spelling.Append(dst, label, f.bans)
}
