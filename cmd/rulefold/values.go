package main

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
)

// A limit is an option whose 0 means a default, and which is negative to mean none. On
// the command line 0 means none.
type limit[T int | int64] struct {
	option *T
	usual  T
}

func (l limit[T]) Type() string { return "int" }

func (l limit[T]) String() string { return fmt.Sprint(max(cmp.Or(*l.option, l.usual), 0)) }

func (l limit[T]) Set(s string) error {
	n, err := strconv.ParseUint(s, 10, 63)
	if err != nil {
		return errors.New("want a whole number")
	}
	*l.option = cmp.Or(T(n), -1)
	return nil
}

// A positive is an option whose 0 means a default. On the command line 0 would seem to
// mean none, and is refused.
type positive struct{ option *int }

func (p positive) Type() string { return "int" }

func (p positive) String() string { return strconv.Itoa(*p.option) }

func (p positive) Set(s string) (err error) {
	if *p.option, err = strconv.Atoi(s); err != nil || *p.option < 1 {
		return errors.New("want a whole number from 1 up")
	}
	return nil
}

// An opposite is a flag that is true where its option is false.
type opposite struct{ option *bool }

func (o opposite) Type() string { return "bool" }

func (o opposite) String() string { return strconv.FormatBool(!*o.option) }

func (o opposite) Set(s string) error {
	value, err := strconv.ParseBool(s)
	*o.option = !value
	return err
}
