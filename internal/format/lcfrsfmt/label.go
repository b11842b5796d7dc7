package lcfrsfmt

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/internal/format/spelling"
)

// A marking is a way to write a nonterminal's fan-out in its label.
type marking int

const (
	plain       marking = iota // no fan-out, as for a tag in a lexicon
	underscored                // VP_2, and VP for a fan-out of 1
	numbered                   // VP2 and VP1
)

const digits = "0123456789"

// cut splits a token into the label's name and the fan-out that the token declares, which is 0 if
// it declares none. fanOut is the fan-out that the production gives the label.
func (m marking) cut(token string, fanOut int) (name string, declared int) {
	name = strings.TrimRight(token, digits)
	number := token[len(name):]
	if m == numbered {
		// Other tools append the fan-out directly, even to a name that ends in a digit. So remove
		// only the expected fan-out, rather than all the final digits.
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

// label decodes the label written as token. fanOut is the fan-out that the production gives the
// label, and it is an error if the token declares a different one.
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
		return "", fmt.Errorf("the label %.60q declares fan-out %d, but has fan-out %d in this production", token, declared, fanOut)
	}
	return name, nil
}

// bans reports whether byte i of a label must be percent-encoded, because it would look like the
// start of a tuple or because the format's tool would misread it.
func (f *Format) bans(label string, i int) bool {
	return f.marking == underscored && i == 0 && label[0] == '<' || f.tool != nil && f.tool.bans(label, i)
}

func (f *Format) appendLabel(dst []byte, label string, fanOut int) []byte {
	if f.marking == numbered {
		// treetools reads all final digits as the fan-out, so a % marks the end of the name.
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
