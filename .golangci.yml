version: "2"

linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - intrange
    - misspell
    - modernize
    - nolintlint
    - revive
    - thelper
    - unconvert
    - unparam
    - usetesting
  settings:
    errcheck:
      # Text for a terminal or a buffer. The command checks standard output
      # once, when it flushes.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    # The layers of docs/architecture.md. Tests are exempt. In a lax rule, what is allowed is an
    # exception to what is denied.
    depguard:
      rules:
        algo:
          files:
            - ${config-path}/algo/**
            - "!$test"
          list-mode: strict
          allow:
            - $gostd
            - github.com/rulefold/rulefold/algo
        schemas:
          files:
            - ${config-path}/schemas/**
            - "!$test"
          list-mode: strict
          allow:
            - $gostd
            - github.com/rulefold/rulefold/algo
        leaves:
          files:
            - ${config-path}/internal/progress/**
            - ${config-path}/internal/usage/**
            - "!$test"
          list-mode: strict
          allow:
            - $gostd
        no-io:
          files:
            - ${config-path}/algo/**
            - ${config-path}/schemas/**
            - "!$test"
          deny:
            - {pkg: bufio, desc: algorithms and schemas do no I/O}
            - {pkg: io, desc: algorithms and schemas do no I/O}
            - {pkg: log, desc: algorithms and schemas do no I/O}
        no-files:
          files:
            - ${config-path}/algo/**
            - ${config-path}/schemas/**
            - ${config-path}/internal/format/**
            - ${config-path}/internal/record/**
            - ${config-path}/internal/kernel/**
            - "!$test"
          deny:
            - {pkg: io/fs, desc: this layer must not use files or the network}
            - {pkg: io/ioutil, desc: this layer must not use files or the network}
            - {pkg: net, desc: this layer must not use files or the network}
            - {pkg: os, desc: this layer must not use files or the network}
            - {pkg: path/filepath, desc: this layer must not use files or the network}
            - {pkg: syscall, desc: this layer must not use files or the network}
        format:
          files:
            - ${config-path}/internal/format/**
            - "!$test"
          list-mode: lax
          allow:
            - github.com/rulefold/rulefold/algo
            - github.com/rulefold/rulefold/schemas
            - github.com/rulefold/rulefold/internal/format
          deny:
            - {pkg: github.com/rulefold/rulefold/, desc: a format may import only other formats and the algorithms}
        record:
          files:
            - ${config-path}/internal/record/**
            - "!$test"
          list-mode: lax
          allow:
            - github.com/rulefold/rulefold/algo
            - github.com/rulefold/rulefold/schemas
            - github.com/rulefold/rulefold/internal/progress
            - github.com/rulefold/rulefold/internal/usage
            - github.com/rulefold/rulefold/internal/format
            - github.com/rulefold/rulefold/internal/record
          deny:
            - {pkg: github.com/rulefold/rulefold/, desc: the only layer that record may import is format}
        store:
          files:
            - ${config-path}/internal/store/**
            - "!$test"
          list-mode: lax
          allow:
            - github.com/rulefold/rulefold/algo
            - github.com/rulefold/rulefold/schemas
            - github.com/rulefold/rulefold/internal/progress
            - github.com/rulefold/rulefold/internal/usage
            - github.com/rulefold/rulefold/internal/store
          deny:
            - {pkg: github.com/rulefold/rulefold/, desc: store may not import record or format}
        kernel:
          files:
            - ${config-path}/internal/kernel/**
            - "!$test"
          list-mode: lax
          allow:
            - github.com/rulefold/rulefold/algo
            - github.com/rulefold/rulefold/schemas
            - github.com/rulefold/rulefold/internal/progress
            - github.com/rulefold/rulefold/internal/usage
            - github.com/rulefold/rulefold/internal/format
            - github.com/rulefold/rulefold/internal/record
            - github.com/rulefold/rulefold/internal/kernel
          deny:
            - {pkg: github.com/rulefold/rulefold/, desc: the only layers that a kernel may import are record and format}
        present:
          files:
            - ${config-path}/internal/present/**
            - "!$test"
          list-mode: lax
          allow:
            - github.com/rulefold/rulefold/algo
            - github.com/rulefold/rulefold/schemas
            - github.com/rulefold/rulefold/internal/progress
            - github.com/rulefold/rulefold/internal/usage
            - github.com/rulefold/rulefold/internal/format
            - github.com/rulefold/rulefold/internal/record
            - github.com/rulefold/rulefold/internal/present
          deny:
            - {pkg: github.com/rulefold/rulefold/, desc: the only layers that present may import are record and format}
        dataset:
          files:
            - ${config-path}/internal/dataset/**
            - "!$test"
          list-mode: lax
          allow:
            - github.com/rulefold/rulefold/algo
            - github.com/rulefold/rulefold/schemas
            - github.com/rulefold/rulefold/internal/progress
            - github.com/rulefold/rulefold/internal/usage
            - github.com/rulefold/rulefold/internal/format
            - github.com/rulefold/rulefold/internal/record
            - github.com/rulefold/rulefold/internal/store
            - github.com/rulefold/rulefold/internal/dataset
          deny:
            - {pkg: github.com/rulefold/rulefold/, desc: dataset may import only the layers from store down}
        run:
          files:
            - ${config-path}/internal/run/**
            - "!$test"
          list-mode: lax
          allow:
            - github.com/rulefold/rulefold/algo
            - github.com/rulefold/rulefold/schemas
            - github.com/rulefold/rulefold/internal/progress
            - github.com/rulefold/rulefold/internal/usage
            - github.com/rulefold/rulefold/internal/format
            - github.com/rulefold/rulefold/internal/record
            - github.com/rulefold/rulefold/internal/store
            - github.com/rulefold/rulefold/internal/run
          deny:
            - {pkg: github.com/rulefold/rulefold/, desc: run may not import dataset or a kernel}
        transforms:
          files:
            - ${config-path}/transforms/**
            - "!$test"
          list-mode: lax
          allow:
            - github.com/rulefold/rulefold/algo
            - github.com/rulefold/rulefold/schemas
            - github.com/rulefold/rulefold/internal/progress
            - github.com/rulefold/rulefold/internal/usage
            - github.com/rulefold/rulefold/internal/format
            - github.com/rulefold/rulefold/internal/record
            - github.com/rulefold/rulefold/internal/store
            - github.com/rulefold/rulefold/internal/dataset
            - github.com/rulefold/rulefold/internal/kernel
            - github.com/rulefold/rulefold/internal/run
          deny:
            - {pkg: github.com/rulefold/rulefold/, desc: transforms join data sets with kernels and run them}
        pipelines:
          files:
            - ${config-path}/pipelines/**
            - "!$test"
          deny:
            - {pkg: github.com/rulefold/rulefold/internal/kernel, desc: a job reaches a kernel through transforms}
        cmd:
          files:
            - ${config-path}/cmd/**
            - "!$test"
          list-mode: lax
          allow:
            - github.com/rulefold/rulefold/algo
            - github.com/rulefold/rulefold/examples
            - github.com/rulefold/rulefold/pipelines
            - github.com/rulefold/rulefold/schemas
            - github.com/rulefold/rulefold/internal/progress
            - github.com/rulefold/rulefold/internal/usage
            - github.com/rulefold/rulefold/internal/format/wording
            - github.com/rulefold/rulefold/internal/present
          deny:
            - {pkg: github.com/rulefold/rulefold/, desc: the command only calls a pipeline and prints its result}
        examples:
          files:
            - ${config-path}/examples/**
            - "!$test"
          deny:
            - {pkg: github.com/rulefold/rulefold/internal, desc: an example must use only the exported API}
        beam:
          files:
            - $all
            - "!${config-path}/internal/run/**"
            - "!${config-path}/transforms/**"
            - "!${config-path}/pipelines/**"
            - "!${config-path}/examples/**"
            - "!$test"
          deny:
            - {pkg: github.com/apache/beam, desc: only run and the layers above it may import Beam}
        testutil:
          files:
            - $all
            - "!${config-path}/internal/testutil/**"
            - "!${config-path}/scripts/**"
            - "!$test"
          deny:
            - {pkg: github.com/rulefold/rulefold/internal/testutil, desc: testutil is only for tests and scripts}
    nolintlint:
      require-explanation: true
      require-specific: true

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
