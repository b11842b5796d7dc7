package main

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// A limit is a flag for a library option in which 0 selects the default and a negative value means
// zero. A user expects --iterations 0 to mean zero, so the flag stores 0 as -1.
type limit[T int | int64] struct {
	option *T
	usual  T
}

func (l limit[T]) Type() string { return "int" }

func (l limit[T]) String() string { return fmt.Sprint(max(cmp.Or(*l.option, l.usual), 0)) }

func (l limit[T]) Set(s string) error {
	n, err := strconv.ParseUint(s, 10, 63)
	if err != nil {
		return errors.New("must be a whole number, 0 or more")
	}
	*l.option = cmp.Or(T(n), -1)
	return nil
}

// A positive is a flag for a library option in which 0 selects the default. A user who types 0
// would not expect the default, so the flag refuses 0.
type positive struct{ option *int }

func (p positive) Type() string { return "int" }

func (p positive) String() string { return strconv.Itoa(*p.option) }

func (p positive) Set(s string) (err error) {
	if *p.option, err = strconv.Atoi(s); err != nil || *p.option < 1 {
		return errors.New("must be a whole number, 1 or more")
	}
	return nil
}

// An opposite is a boolean flag that stores its negation, as --continuity does in Discontinuous.
type opposite struct{ option *bool }

func (o opposite) Type() string { return "bool" }

func (o opposite) String() string { return strconv.FormatBool(!*o.option) }

func (o opposite) Set(s string) error {
	value, err := strconv.ParseBool(s)
	*o.option = !value
	return err
}

// paths is a flag that names one more file each time it is given.
type paths struct{ option *[]string }

func (p paths) Type() string { return "string" }

func (p paths) String() string { return strings.Join(*p.option, " ") }

func (p paths) Set(s string) error {
	*p.option = append(*p.option, s)
	return nil
}
