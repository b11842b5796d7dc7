package schemas

// A Training is the result of learning a grammar.
type Training struct {
	Summary
	// Model is "sitg" or "flat".
	Model      string      `json:"model"`
	Iterations []Iteration `json:"iterations"`
}

// An Iteration is one pass of training over the pairs.
type Iteration struct {
	// Stage is "inside-outside", or before that "lexical" for a SITG and "counting" for a
	// flat model. Number counts from 1 in each.
	Stage  string `json:"stage"`
	Number int    `json:"number"`
	Coverage
	// LogLikelihood is that of the pairs parsed, under the grammar that the pass began
	// with. Only inside-outside has one.
	LogLikelihood *float64 `json:"log_likelihood,omitempty"`
}
