package steps

import (
	"context"
	"sync"

	"github.com/rulefold/rulefold/algo/earley"
	"github.com/rulefold/rulefold/internal/kernel/guided"
	"github.com/rulefold/rulefold/internal/kernel/sitg"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
)

// A Model says where workers find a weighted grammar. Each holds all of it in memory.
type Model struct {
	// Grammar is the user's, if there is one, and Counts re-estimate it.
	Grammar weighted.Grammar
	Counts  weighted.Counts
	// The model is a SITG, unless it has options for Guided parsing.
	SITG   sitg.Options
	Guided *earley.Options
	// UTF8 has training refuse other text at once, where the output would in the end.
	UTF8 bool
}

// A modeler is a worker that needs a model. It loads that for its first work item
// which the journal does not spare it.
type modeler struct {
	worker
	Model Model

	once     sync.Once
	loaded   weighted.Model
	warnings []string
	err      error
}

// model returns the model. The first work item of a step reports the warnings.
func (m *modeler) model(ctx context.Context, p *Product) (weighted.Model, error) {
	m.once.Do(func() {
		if o := m.Model; o.Guided != nil {
			m.loaded, m.warnings, m.err = guided.Load(ctx, o.Grammar, o.Counts, *o.Guided)
		} else {
			m.loaded, m.warnings, m.err = sitg.Load(ctx, o.Grammar, o.Counts, o.SITG)
		}
	})
	if p.Item == 0 && len(m.Model.Counts) == 0 {
		p.Warnings = m.warnings
	}
	return m.loaded, m.err
}
