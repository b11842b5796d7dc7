//go:build reports

package report_test

import (
	"bufio"
	"cmp"
	"encoding/json"
	"os"
	"os/exec"
	"slices"
	"testing"
	"time"
)

// A browser is a tab of headless Chromium. The test drives it with the DevTools protocol over a
// pair of pipes, so that no port is opened.
type browser struct {
	t       *testing.T
	in      *os.File
	out     *bufio.Reader
	session string
	calls   int
	events  []message
}

type message struct {
	ID                    int
	Method                string
	Params, Result, Error json.RawMessage
}

type object = map[string]any

// startBrowser runs the program that $CHROMIUM names, or else chromium.
func startBrowser(t *testing.T) *browser {
	t.Helper()
	theirIn, in, err := os.Pipe()
	check(t, err)
	out, theirOut, err := os.Pipe()
	check(t, err)
	check(t, out.SetReadDeadline(time.Now().Add(3*time.Minute)))
	cmd := exec.Command(cmp.Or(os.Getenv("CHROMIUM"), "chromium"), "--headless", "--remote-debugging-pipe", "--user-data-dir="+t.TempDir(),
		"--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync")
	if os.Geteuid() == 0 { // As root, Chromium does not start with its sandbox.
		cmd.Args = append(cmd.Args, "--no-sandbox")
	}
	cmd.ExtraFiles = []*os.File{theirIn, theirOut}
	check(t, cmp.Or(cmd.Start(), theirIn.Close(), theirOut.Close()))
	t.Cleanup(func() {
		defer time.AfterFunc(30*time.Second, func() { _ = cmd.Process.Kill() }).Stop()
		check(t, cmp.Or(in.Close(), cmd.Wait(), out.Close())) // It quits when its input ends.
	})

	b := &browser{t: t, in: in, out: bufio.NewReader(out)}
	var tab struct{ TargetID, SessionID string }
	check(t, json.Unmarshal(b.call("Target.createTarget", object{"url": "about:blank"}), &tab))
	check(t, json.Unmarshal(b.call("Target.attachToTarget", object{"targetId": tab.TargetID, "flatten": true}), &tab))
	b.session = tab.SessionID
	for _, domain := range []string{"Page", "Network", "Log", "Runtime"} {
		b.call(domain+".enable", object{})
	}
	return b
}

func (b *browser) call(method string, params object) json.RawMessage {
	b.t.Helper()
	b.calls++
	request := object{"id": b.calls, "method": method, "params": params}
	if b.session != "" {
		request["sessionId"] = b.session
	}
	data, err := json.Marshal(request)
	check(b.t, err)
	_, err = b.in.Write(append(data, 0))
	check(b.t, err)
	for {
		if m := b.receive(); m.Error != nil {
			b.t.Fatalf("%s: %s", method, m.Error)
		} else if m.ID == b.calls {
			return m.Result
		}
	}
}

func (b *browser) receive() (m message) {
	b.t.Helper()
	data, err := b.out.ReadBytes(0)
	check(b.t, err)
	check(b.t, json.Unmarshal(data[:len(data)-1], &m))
	if m.Method != "" {
		b.events = append(b.events, m)
	}
	return m
}

// open loads a page, and discards the events of earlier pages.
func (b *browser) open(url string) {
	b.t.Helper()
	b.events = nil
	b.call("Page.navigate", object{"url": url})
	for !slices.ContainsFunc(b.events, func(m message) bool { return m.Method == "Page.loadEventFired" }) {
		b.receive()
	}
}

// evaluate returns the value of an expression, which must be a string.
func (b *browser) evaluate(expression string) string {
	b.t.Helper()
	var reply struct{ Result struct{ Type, Value string } }
	result := b.call("Runtime.evaluate", object{"expression": expression})
	if check(b.t, json.Unmarshal(result, &reply)); reply.Result.Type != "string" {
		b.t.Fatalf("%s gives %s", expression, result)
	}
	return reply.Result.Value
}
