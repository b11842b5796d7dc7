package schemas

// A Training is the result of the train command.
type Training struct {
	Summary
	// Model is "sitg" for a stochastic inversion transduction grammar, which align uses, or "flat"
	// for a model with flat rules, which parse uses.
	Model string `json:"model"`
	// Iterations describes each pass over the corpus, in order.
	Iterations []Iteration `json:"iterations"`
}

// An Iteration describes one pass of training over the sentence pairs.
type Iteration struct {
	// Stage names the stage of training. The first stage is "lexical" for a SITG and "counting" for
	// a flat model. The second stage is "hmm" or "inside-outside".
	Stage string `json:"stage"`
	// Number is the number of the pass within its stage, counted from 1.
	Number int `json:"number"`
	Coverage
	// LogLikelihood is the log likelihood of the pairs that were parsed, under the grammar as it
	// was at the start of the pass. It is set only in the stage "inside-outside".
	LogLikelihood *float64 `json:"log_likelihood,omitempty"`
}
