//go:build reports

package report_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// flaws is a JavaScript expression that lists the layout problems of the page.
const flaws = `(() => {
	const flaws = [], all = selector => [...document.querySelectorAll(selector)];
	const luminance = colour => colour.match(/\d+/g).slice(0, 3)
		.map(c => ((c / 255 + 0.055) / 1.055) ** 2.4).reduce((sum, c, i) => sum + c * [0.2126, 0.7152, 0.0722][i], 0.05);
	const card = luminance(getComputedStyle(all(".card")[0]).backgroundColor);

	if (document.documentElement.scrollWidth > document.documentElement.clientWidth) flaws.push("the page scrolls sideways");
	if (card < 0.5 != matchMedia("(prefers-color-scheme: dark)").matches) flaws.push("the colour scheme is ignored");
	if (document.scripts.length > 0) flaws.push("there is a script");
	for (const part of [".charts svg", ".drawing svg", "table"]) {
		if (!all(part).some(e => e.getBoundingClientRect().height > 40)) flaws.push("no " + part);
	}
	for (const e of all(".card")) {
		if (e.scrollWidth > e.clientWidth) flaws.push("a card overflows: " + e.innerText.slice(0, 40));
	}
	for (const e of all("th, td, .card p, svg text:not([font-weight])")) {
		const style = getComputedStyle(e), ink = luminance(e.closest("svg") ? style.fill : style.color);
		if (Math.max(ink / card, card / ink) < 3.5) flaws.push("faint text: " + e.textContent);
	}
	for (const e of all(".drawing text")) {
		const text = e.getBoundingClientRect(), frame = e.closest("svg").getBoundingClientRect();
		if (text.left < frame.left || text.top < frame.top) flaws.push("a label is cut off: " + e.textContent);
	}
	return flaws.slice(0, 5).join("; ");
})()`

func TestPageInChromium(t *testing.T) {
	pages := map[string]string{"hostile": render(t, ".html", saying(t, strings.Join(hostile, "")+strings.Repeat("w", 300))...)}
	for _, name := range fixtures {
		pages[name] = render(t, ".html", decode(t, name, fixture(t, name)))
		pages[name+" in groups"] = render(t, ".html", decode(t, name, grouped(t, name, append(numbers(12), strings.Join(hostile, ""))...)))
	}
	b := startBrowser(t)
	for name, page := range pages {
		path := filepath.Join(t.TempDir(), name+".html")
		check(t, os.WriteFile(path, []byte(page), 0o666))
		b.open("file://" + path)
		for _, width := range []int{320, 800, 1400} {
			b.call("Emulation.setDeviceMetricsOverride", object{"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": false})
			for _, scheme := range []string{"light", "dark"} {
				b.call("Emulation.setEmulatedMedia", object{"features": []object{{"name": "prefers-color-scheme", "value": scheme}}})
				if found := b.evaluate(flaws); found != "" {
					t.Errorf("%s, %s, %d pixels wide: %s", name, scheme, width, found)
				}
			}
		}
		requests := 0
		for _, e := range b.events {
			switch e.Method {
			case "Network.requestWillBeSent":
				requests++
			case "Log.entryAdded", "Runtime.consoleAPICalled", "Runtime.exceptionThrown":
				t.Errorf("%s: the console has %s", name, e.Params)
			}
		}
		if requests != 1 {
			t.Errorf("%s: %d requests, want only that for the page", name, requests)
		}
	}
}
