GO ?= go
PYTHON ?= python3
GOLANGCI_LINT_VERSION := v2.15.0

TOOLS := .tools
VENV := $(TOOLS)/venv
GOLANGCI_LINT := $(TOOLS)/$(GOLANGCI_LINT_VERSION)/golangci-lint
export PYTHONDONTWRITEBYTECODE := 1

.PHONY: build test test-prism test-parquet test-joshua lint bench tables clean

build:
	$(GO) build -o bin/rulefold ./cmd/rulefold

# Needs only Go, and opens no socket.
test:
	$(GO) test ./...

# Runs the pipelines on Prism, and compares with the direct runner. Needs Linux.
test-prism:
	$(GO) test -tags prism -count 1 -exec $(CURDIR)/scripts/loopback-only -run Prism ./pipelines

# Exchanges files with pyarrow, DuckDB and Polars.
test-parquet: build $(VENV)/installed
	$(VENV)/bin/python scripts/check_parquet.py bin/rulefold

# Decodes with Apache Joshua before and after binarizing. Needs Java and Maven.
test-joshua: build
	$(PYTHON) scripts/check_joshua.py bin/rulefold

lint: $(GOLANGCI_LINT) $(VENV)/installed
	$(GO) vet -tags prism ./...
	$(GOLANGCI_LINT) run --build-tags prism ./...
	$(VENV)/bin/ruff check scripts
	$(VENV)/bin/ruff format --check scripts
	$(VENV)/bin/mypy --config-file scripts/mypy.ini scripts

# BENCH is a regular expression that chooses among the benchmarks.
bench: build $(VENV)/installed
	$(GO) run ./scripts/bench -python $(VENV)/bin/python -corpora '$(CORPORA)' -run '$(BENCH)'

# Prints the papers' tables beside ours. CORPORA is the folder of public corpora.
CORPORA ?= $(RULEFOLD_CORPORA)
tables:
	@$(GO) run ./scripts/tables '$(CORPORA)'

clean:
	rm -rf bin .bench $(TOOLS)

$(GOLANGCI_LINT):
	GOBIN=$(CURDIR)/$(@D) $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)

$(VENV)/installed: scripts/requirements.txt
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check -r $<
	touch $@
