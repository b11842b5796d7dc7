GO ?= go
PYTHON ?= python3
GOLANGCI_LINT_VERSION := v2.15.0
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
# The last release, whose callers must still compile.
RELEASE := e439f515efcd46d92cc6b9c438388d1a63f0a7c5

TOOLS := .tools
VENV := $(TOOLS)/venv
GOLANGCI_LINT := $(TOOLS)/$(GOLANGCI_LINT_VERSION)/golangci-lint
APIDIFF := $(TOOLS)/$(APIDIFF_VERSION)/apidiff
# CORPORA is the folder of public corpora. PARSED is where "make corpora" keeps the links, trees
# and rules that it makes for two of them.
CORPORA ?= $(RULEFOLD_CORPORA)
PARSED ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/rulefold
export PYTHONDONTWRITEBYTECODE := 1

.PHONY: build example worker flink dist tidy docs test test-race test-manual test-api test-dist test-prism test-flink test-flink-hot test-full-disk test-reports fuzz test-parquet test-treetools test-joshua test-decode test-corpora lint bench corpora tables clean

build:
	$(GO) build -o bin/rulefold ./cmd/rulefold

# The example program is a separate module, so ./... does not include it.
EXAMPLE := examples/reorderings
example:
	$(GO) -C $(EXAMPLE) build -o $(CURDIR)/bin/reorderings .

# The example's go.mod repeats rulefold's requirements, so tidy both modules together.
tidy:
	$(GO) mod tidy
	$(GO) -C $(EXAMPLE) mod tidy

# Builds the Linux binary that a cluster's workers run. This works on any operating system.
WORKER_ARCH ?= amd64
worker:
	CGO_ENABLED=0 GOOS=linux GOARCH=$(WORKER_ARCH) $(GO) build -ldflags=-s -o bin/rulefold-linux-$(WORKER_ARCH) ./cmd/rulefold

# Writes an archive of the command, the manual and the examples for each platform, in dist/.
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
dist:
	$(GO) run ./scripts/dist $(PLATFORMS)

# Regenerates docs/reference/commands.md from the command's help texts.
docs:
	UPDATE_SCRIPTS=1 $(GO) test -count 1 -run CommandReference ./cmd/rulefold

# Needs only Go, and uses no network address but loopback.
test:
	$(GO) test ./...
	$(GO) -C $(EXAMPLE) test ./...

# Tests of large or many inputs, which are slow under the race detector. Smaller tests start the same goroutines.
BULK_TESTS := HugeGroup|LargeFilesInPlace|LostLines|SplitFile|FilesAsSaved|FetchesOnly|GeneratedShards
BULK_TESTS := $(BULK_TESTS)|WithEveryOption|TranslatesForDataflow|OversizeRule|WouldWrap|KilledAtRandom

# Runs the tests under the race detector, which needs a C compiler. This skips the corpora, the
# manual, and the tests of memory use, which the detector would distort. It also skips the tests of
# the algorithms, formats and kernels that start no goroutine; the pipelines' tests run that code.
# Without GORACE, each of the hundreds of processes that the tests start would sleep for a second.
test-race: export GORACE := atexit_sleep_ms=0
test-race:
	$(GO) test -race -run 'Memo|Concurrent' ./algo/...
	RULEFOLD_CORPORA= $(GO) test -race -short -skip 'Alloc|$(BULK_TESTS)' -timeout 45m $$($(GO) list ./... | grep -Ev '/(algo|format|kernel)/')

# Runs the manual's code, including the blocks that need Python or Joshua, or that build a Go module.
# With the corpora, it also repeats the experiments on them, and compares with the manual's tables.
test-manual: $(VENV)/installed
	scripts/joshua/joshua --fetch
	PATH="$(CURDIR)/$(VENV)/bin:$$PATH" RULEFOLD_SRC="$(CURDIR)" RULEFOLD_TOOLS='python go java' $(GO) test -count 1 -timeout 20m -run TestManual ./cmd/rulefold ./scripts/tables

# Compares the exported Go API with the last release. Needs git.
test-api: $(APIDIFF)
	GO=$(GO) scripts/check-api $(CURDIR)/$(APIDIFF) $(RELEASE)

# Unpacks this machine's archive somewhere else, and runs the main job there.
test-dist:
	$(MAKE) dist PLATFORMS=$$($(GO) env GOOS)/$$($(GO) env GOARCH)
	d=$$(mktemp -d) && trap 'rm -r "$$d"' EXIT && tar xzf dist/*.tar.gz -C "$$d" && cd "$$d"/rulefold-* && ./rulefold analyze examples/de-en.grammar

# Runs tests in a network namespace of their own, which has only loopback. Needs Linux.
ISOLATED_TEST = $(GO) test -tags cluster,reports -count 1 -timeout 30m -exec $(CURDIR)/scripts/loopback-only

# Runs the pipelines and the example on Prism, and compares with the direct runner.
test-prism: example
	$(ISOLATED_TEST) -run Prism ./pipelines ./examples

# Builds and fetches what scripts/flink-cluster and its jobs need. Needs a JDK and Maven.
flink: worker $(TOOLS)/beam-boot
	scripts/flink-job-server --fetch

# Runs the pipelines, the example and the cluster guide on Flink. Flink runs both inside its job
# server and as three hosts, some of which the tests kill.
test-flink: build example flink
	$(ISOLATED_TEST) -run Flink ./pipelines
	$(ISOLATED_TEST) -run Flink ./examples

# Checks that those hosts, with heaps of 1 GB, can merge HOT_RULES rules that share a source side.
HOT_RULES ?= 10000000
test-flink-hot: flink
	RULEFOLD_HOT_RULES=$(HOT_RULES) $(ISOLATED_TEST) -v -run FlinkMergesOneLarge ./pipelines

test-full-disk:
	$(ISOLATED_TEST) -run FullDisk ./cmd/rulefold

# Lays out the HTML report in Chromium, and compiles the LaTeX one. Needs chromium, pdflatex and pdftotext.
test-reports:
	$(ISOLATED_TEST) ./internal/present/report

# Runs each fuzz target for FUZZTIME.
FUZZTIME ?= 3m
fuzz:
	GO=$(GO) scripts/fuzz $(FUZZTIME)

# Exchanges tables with pandas, pyarrow, DuckDB and Polars.
test-parquet: build $(VENV)/installed
	RULEFOLD=bin/rulefold $(VENV)/bin/python -m unittest discover scripts/parquet_checks

# Exchanges LCFRS grammars with treetools. It reads files in Python's default encoding, hence -X utf8.
test-treetools: build $(VENV)/installed
	$(VENV)/bin/python -X utf8 scripts/check_treetools.py bin/rulefold

# Decodes with Apache Joshua before and after binarizing. Needs Java and Maven.
test-joshua: build
	$(PYTHON) scripts/check_joshua.py bin/rulefold

# Compares the decode command with KenLM, sacreBLEU and Joshua. Needs the corpora, IRSTLM, Java and Maven.
test-decode: build $(VENV)/installed
	$(VENV)/bin/python scripts/check_decode.py bin/rulefold

# Checks the script behind "make corpora", with a stand-in for the parser.
test-corpora: $(VENV)/installed
	$(VENV)/bin/python scripts/check_parse_and_align.py

lint: $(GOLANGCI_LINT) $(VENV)/installed
	$(GO) vet -tags cluster,reports ./...
	$(GOLANGCI_LINT) run --build-tags cluster,reports ./...
	$(GO) -C $(EXAMPLE) vet ./...
	cd $(EXAMPLE) && $(CURDIR)/$(GOLANGCI_LINT) run ./...
	$(VENV)/bin/ruff check scripts
	$(VENV)/bin/ruff format --check scripts
	$(VENV)/bin/mypy --config-file scripts/mypy.ini scripts

# BENCH is a regular expression that chooses among the benchmarks.
bench: build $(VENV)/installed
	$(GO) run ./scripts/bench -python $(VENV)/bin/python -corpora '$(CORPORA)' -parsed '$(PARSED)' -run '$(BENCH)'

# Parses and aligns two of the public corpora, with PARSERS parsers at once. Needs a JDK and Maven.
PARSERS ?= 1
PARSE_AND_ALIGN = $(VENV)/bin/python scripts/parse_and_align.py --parsers $(PARSERS)
corpora: $(VENV)/installed
	$(if $(CORPORA),,$(error set CORPORA to the folder of public corpora))
	$(PARSE_AND_ALIGN) '$(CORPORA)'/kftt-30k/train.ja.gz '$(CORPORA)'/kftt-30k/train.en.gz '$(PARSED)'/kftt-30k
	$(PARSE_AND_ALIGN) '$(CORPORA)'/hansards-300k/train.fr.gz '$(CORPORA)'/hansards-300k/train.en.gz '$(PARSED)'/hansards-300k

# Prints the papers' tables beside ours. PARSED_AGAIN may name the PARSED of a second "make corpora".
# TABLES is a regular expression that chooses among the groups public, searches, markovization, composed and decoding.
# The last needs IRSTLM, and also draws docs/figure-13.svg.
tables:
	@$(MAKE) --silent build
	@$(GO) run ./scripts/tables -run '$(TABLES)' bin/rulefold '$(CORPORA)' '$(PARSED)' $(if $(PARSED_AGAIN),'$(PARSED_AGAIN)')

clean:
	rm -rf bin dist .bench $(TOOLS)

$(GOLANGCI_LINT):
	GOBIN=$(CURDIR)/$(@D) $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)

$(APIDIFF):
	GOBIN=$(CURDIR)/$(@D) $(GO) install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

# Beam's boot program, which starts a worker process.
$(TOOLS)/beam-boot: go.mod
	CGO_ENABLED=0 $(GO) build -o $@ github.com/apache/beam/sdks/v2/go/container

$(VENV)/installed: scripts/requirements.txt
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check -r $<
	touch $@
