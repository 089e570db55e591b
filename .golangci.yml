version: "2"
run:
  tests: true
linters:
  default: standard
  enable:
    - depguard
    - errorlint
    - misspell
    - nilerr
    - rowserrcheck
    - unconvert
    - unparam
    - wastedassign
  settings:
    depguard:
      rules:
        base:
          list-mode: lax
          files: ["${base-path}/internal/errs/**", "${base-path}/internal/value/**", "${base-path}/internal/disk/**", "!$test"]
          deny: &project
            - {pkg: github.com/pldata-go/pldata, desc: "docs/internals/architecture.md says which group may import which"}
          allow:
            - github.com/pldata-go/pldata/storage$
            - github.com/pldata-go/pldata/internal/errs
            - github.com/pldata-go/pldata/internal/value
            - github.com/pldata-go/pldata/internal/disk
        formats:
          list-mode: lax
          files: ["${base-path}/storage/**", "${base-path}/tps/**", "!$test"]
          deny: *project
          allow:
            - github.com/pldata-go/pldata/storage$
            - github.com/pldata-go/pldata/internal/errs
            - github.com/pldata-go/pldata/internal/value
            - github.com/pldata-go/pldata/internal/disk
            - github.com/pldata-go/pldata/storage/plfile/internal
        engine:
          list-mode: lax
          files: ["${base-path}/internal/engine/**", "!$test"]
          deny: *project
          allow:
            - github.com/pldata-go/pldata/storage$
            - github.com/pldata-go/pldata/internal/errs
            - github.com/pldata-go/pldata/internal/value
            - github.com/pldata-go/pldata/internal/disk$
            - github.com/pldata-go/pldata/internal/disk/budget
            - github.com/pldata-go/pldata/internal/engine
        planner:
          list-mode: lax
          files: ["${base-path}/planner/*.go", "!$test"]
          deny: *project
          allow:
            - github.com/pldata-go/pldata/internal/engine
            - github.com/pldata-go/pldata/planner/internal
        planner-stages: # The binder and the optimizer share only logical.
          list-mode: lax
          files: ["${base-path}/planner/internal/**", "!$test"]
          deny: *project
          allow:
            - github.com/pldata-go/pldata/storage$
            - github.com/pldata-go/pldata/internal/errs
            - github.com/pldata-go/pldata/internal/value
            - github.com/pldata-go/pldata/internal/engine
            - github.com/pldata-go/pldata/planner/internal/logical
        format-table:
          list-mode: lax
          files: ["${base-path}/internal/format/**", "!$test"]
          deny: *project
          allow:
            - github.com/pldata-go/pldata/storage$
            - github.com/pldata-go/pldata/internal/errs
            - github.com/pldata-go/pldata/internal/value
            - github.com/pldata-go/pldata/internal/disk
            - github.com/pldata-go/pldata/storage/plfile$
            - github.com/pldata-go/pldata/tps$
            - github.com/pldata-go/pldata/internal/format
        source:
          list-mode: lax
          files: ["${base-path}/internal/source/**", "!$test"]
          deny: *project
          allow:
            - github.com/pldata-go/pldata/storage$
            - github.com/pldata-go/pldata/internal/errs
            - github.com/pldata-go/pldata/internal/value
            - github.com/pldata-go/pldata/internal/disk$
            - github.com/pldata-go/pldata/internal/disk/budget
            - github.com/pldata-go/pldata/internal/disk/yamlfile
            - github.com/pldata-go/pldata/internal/format$
            - github.com/pldata-go/pldata/internal/engine/cache
            - github.com/pldata-go/pldata/internal/source
        catalog:
          list-mode: lax
          files: ["${base-path}/internal/catalog/**", "!$test"]
          deny: *project
          allow:
            - github.com/pldata-go/pldata/storage$
            - github.com/pldata-go/pldata/internal/errs
            - github.com/pldata-go/pldata/internal/value
            - github.com/pldata-go/pldata/internal/format$
            - github.com/pldata-go/pldata/internal/source
            - github.com/pldata-go/pldata/internal/engine/syntax
            - github.com/pldata-go/pldata/internal/engine/plan
            - github.com/pldata-go/pldata/internal/engine/cache
            - github.com/pldata-go/pldata/internal/engine/memtable
            - github.com/pldata-go/pldata/internal/catalog
        session:
          list-mode: lax
          files: ["${base-path}/internal/session/**", "!$test"]
          deny: *project
          allow:
            - github.com/pldata-go/pldata/storage$
            - github.com/pldata-go/pldata/internal/errs
            - github.com/pldata-go/pldata/internal/value
            - github.com/pldata-go/pldata/internal/format$
            - github.com/pldata-go/pldata/internal/source
            - github.com/pldata-go/pldata/internal/catalog
            - github.com/pldata-go/pldata/internal/engine
            - github.com/pldata-go/pldata/planner
            - github.com/pldata-go/pldata/internal/session
        driver:
          list-mode: lax
          files: ["${base-path}/*.go", "!$test"]
          deny: *project
          allow:
            - github.com/pldata-go/pldata/storage$
            - github.com/pldata-go/pldata/internal/errs
            - github.com/pldata-go/pldata/internal/value
            - github.com/pldata-go/pldata/internal/session
        tools:
          list-mode: lax
          files: ["${base-path}/internal/tool/**", "${base-path}/cmd/**", "!$test"]
          deny: *project
          allow:
            - github.com/pldata-go/pldata/storage$
            - github.com/pldata-go/pldata/internal/errs
            - github.com/pldata-go/pldata/internal/value
            - github.com/pldata-go/pldata/internal/disk
            - github.com/pldata-go/pldata/storage/plfile$
            - github.com/pldata-go/pldata/internal/session
            - github.com/pldata-go/pldata/internal/tool
            - github.com/pldata-go/pldata/internal/format$
            - github.com/pldata-go/pldata/internal/source/description
            - github.com/pldata-go/pldata/internal/catalog/record
            - github.com/pldata-go/pldata/internal/catalog/rights
            - github.com/pldata-go/pldata/internal/engine/syntax
            - github.com/pldata-go/pldata/internal/engine/memtable
            - github.com/pldata-go/pldata/internal/engine/expr/scalar
    misspell:
      ignore-rules:
        - incriment # The dictionary spells its column so.
  exclusions:
    presets:
      - std-error-handling
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
