package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
)

// decode compares the decoder with Apache Joshua on Joshua's own Bengali test, from the start of
// each process to its exit. Both are confined to one core, which needs Linux's taskset.
func (s *suite) decode(ctx context.Context) error {
	if s.corpora == "" {
		return errNoCorpora
	}
	bengali, grammars := filepath.Join(s.corpora, "joshua-bn-en"), filepath.Join(s.corpora, "joshua-grammars")
	sentences, model, rules := filepath.Join(bengali, "input.bn"), filepath.Join(bengali, "lm.gz"), filepath.Join(grammars, "bn-en.hiero.grammar.gz")
	config, weights := filepath.Join(s.dir, "joshua.config"), filepath.Join(s.dir, "joshua.weights")
	original, err := os.ReadFile(filepath.Join(bengali, "joshua-berkeleylm.config"))
	const old = "src/test/resources/bn-en/hiero/"
	moved := strings.NewReplacer(old+"lm.gz", model, old+"grammar.gz", rules, old+"glue-grammar", filepath.Join(grammars, "hiero.glue-grammar")).Replace(string(original))
	joshua := filepath.Join(s.scripts, "joshua", "joshua")
	if err := cmp.Or(err, os.WriteFile(config, []byte(moved), 0o666), os.WriteFile(weights, weightsOfJoshua(moved), 0o666), exec.CommandContext(ctx, joshua, "--fetch").Run()); err != nil {
		return err
	}

	contenders := []struct {
		name    string
		env     string
		command []string
	}{
		{"rulefold", "", []string{s.binary, "decode", "-", "--grammar", rules, "--lm", model, "--weights", weights, "--beam", "100", "--max-span", "12", "--nbest", "10"}},
		{"Joshua, quick compiler only", "JOSHUA_JAVA_OPTIONS=-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Xms16m", []string{joshua, "-c", config}},
		{"Joshua, Java's defaults", "JOSHUA_JAVA_OPTIONS=", []string{joshua, "-c", config}},
	}
	const decodeRounds = 5
	seconds, megabytes := make([][]float64, len(contenders)), make([][]float64, len(contenders))
	for range decodeRounds {
		for i, c := range contenders {
			used, err := onOneCore(ctx, sentences, c.env, c.command)
			if err != nil {
				return err
			}
			seconds[i], megabytes[i] = append(seconds[i], used.seconds), append(megabytes[i], used.megabytes)
		}
	}
	rows, least := []table.Row{{"decoder", "CPU seconds", "peak MB"}}, cost{math.Inf(1), math.Inf(1)}
	for i, c := range contenders {
		used := cost{median(seconds[i]), median(megabytes[i])}
		if rows = append(rows, table.Row{c.name, fmt.Sprintf("%.2f", used.seconds), int(used.megabytes)}); i > 0 {
			least = cost{min(least.seconds, used.seconds), min(least.megabytes, used.megabytes)}
		}
	}
	s.table("Decoding 100 Bengali sentences on one core, with 10-best lists", rows)
	s.atMost("decode / Joshua at its fastest, CPU time", median(seconds[0])/least.seconds, 0.333)
	s.atMost("decode / Joshua at its smallest, peak memory", median(megabytes[0])/least.megabytes, 1)
	return nil
}

// onOneCore runs a decoder on a file of sentences, and returns its CPU time and its peak memory.
func onOneCore(ctx context.Context, sentences, env string, command []string) (cost, error) {
	text, err := os.ReadFile(sentences)
	if err := cmp.Or(err, forgetPeak()); err != nil {
		return cost{}, err
	}
	cmd := exec.CommandContext(ctx, "taskset", append([]string{"--cpu-list", "0"}, command...)...)
	var stderr bytes.Buffer
	cmd.Stdin, cmd.Stderr, cmd.Env = bytes.NewReader(text), &stderr, append(os.Environ(), env)
	if out, err := cmd.Output(); err != nil || bytes.Count(out, []byte("\n")) < bytes.Count(text, []byte("\n")) {
		return cost{}, fmt.Errorf("%s failed or wrote too few lines: %w\n%s", command[0], err, &stderr)
	}
	peak, err := peakBytes(cmd.ProcessState)
	return cost{(cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds(), float64(peak) / 1e6}, err
}

// weightsOfJoshua translates the weights among the lines of a Joshua configuration, as
// docs/reference/decoding.md describes.
func weightsOfJoshua(config string) (weights []byte) {
	own := map[string]struct {
		name   string
		factor float64
	}{"lm_0": {"LanguageModel", 1}, "tm_glue_0": {"Glue", 1}, "WordPenalty": {"Words", -1 / math.Ln10}, "OOVPenalty": {"PassThrough", -100}}
	for line := range strings.Lines(config) {
		name, text, _ := strings.Cut(strings.TrimSpace(line), " ")
		value, _ := strconv.ParseFloat(text, 64)
		if column, ok := strings.CutPrefix(name, "tm_pt_"); ok {
			weights = fmt.Appendln(weights, "PhraseModel_"+column, -value)
		} else if feature, ok := own[name]; ok {
			weights = fmt.Appendln(weights, feature.name, feature.factor*value)
		}
	}
	return weights
}
