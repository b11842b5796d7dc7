package input

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/record"
)

// A Grammar is the splits of a weighted grammar, which a parser loads in full. Parsing with a rule
// missing would give wrong results. So unlike with other input, any rule that is malformed, or that
// the caller's add function refuses, is an error.
type Grammar []Split

// EachRule calls add with each rule.
func (g Grammar) EachRule(ctx context.Context, add func(*record.Rule) error) error {
	var reader Reader
	return g.read(ctx, func(split Split, read, used *record.Account) error {
		return Read(ctx, &reader, split, Need{Detail: Whole}, read, func(b *record.RuleBatch) error {
			return record.Each(ctx, used, slices.Values([]*record.RuleBatch{b}), add)
		})
	})
}

// EachLine calls add with each line of a grammar in Kuhn's notation, or of a flat model.
func (g Grammar) EachLine(ctx context.Context, add func(string) error) error {
	return g.read(ctx, func(split Split, read, _ *record.Account) error {
		s := new(Reader).begin(ctx, &split.File.Rows, split.Extent, Need{}, read)
		return s.run(func() error {
			return s.eachSoundLine(func(text []byte) error {
				if err := add(string(text)); err != nil {
					return s.reject(err, text)
				}
				return read.Accept(1)
			})
		}, nil)
	})
}

func (g Grammar) read(ctx context.Context, readSplit func(split Split, read, used *record.Account) error) error {
	var receipts []record.Receipt
	for _, split := range g {
		var read, used record.Account
		split.Bytes, read.Split = 0, split.Index // Progress measures the pairs, so report none here.
		if err := readSplit(split, &read, &used); err != nil {
			return split.Locate(ctx, err)
		}
		read.Amend(used.Receipt)
		receipts = append(receipts, read.Receipt)
	}
	accounts, err := NewAccounts(g, receipts)
	if err != nil {
		return err
	}
	return accounts.RequireEveryRule()
}

// RequireEveryRule returns an error that names the first rejected rule, if there is one.
func (a *Accounts) RequireEveryRule() error {
	switch s := a.Summary(); {
	case s.Rejected > 1:
		return fmt.Errorf("%s (the first of %s that cannot be used)", s.FirstRejects[0], wording.Counted(s.Rejected, "rule"))
	case s.Rejected == 1:
		return errors.New(s.FirstRejects[0].String())
	}
	return nil
}
