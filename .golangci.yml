version: "2"
run:
  tests: true
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - misspell
    - nilerr
    - nolintlint
    - unconvert
    - usestdlibvars
    - wastedassign
  settings:
    # Imports point down the tree of docs/architecture.md. Tests may import anything.
    depguard:
      rules:
        ground:
          list-mode: lax
          files: ["${config-path}/internal/**", "!$test"]
          allow:
            - github.com/conesweep/conesweep/internal/
          deny:
            - {pkg: github.com/conesweep/conesweep/, desc: a ground package imports nothing of the product}
        linear-algebra:
          list-mode: lax
          files: ["${config-path}/solver/internal/linalg/**", "${config-path}/solver/matrix/**", "!$test"]
          allow:
            - github.com/conesweep/conesweep/solver/internal/linalg/
            - github.com/conesweep/conesweep/solver/internal/room
            - github.com/conesweep/conesweep/solver/matrix
          deny:
            - {pkg: github.com/conesweep/conesweep/, desc: linear algebra knows nothing of problems}
        solver:
          list-mode: lax
          files: ["${config-path}/solver/*.go", "${config-path}/solver/internal/**", "${config-path}/solver/solvertest/**", "!$test"]
          allow:
            - github.com/conesweep/conesweep/internal/
            - github.com/conesweep/conesweep/solver$
            - github.com/conesweep/conesweep/solver/internal/
            - github.com/conesweep/conesweep/solver/matrix
          deny:
            - {pkg: github.com/conesweep/conesweep/, desc: the driver and the checker know no method and no family}
            - {pkg: go.temporal.io, desc: only the scheduling code and the programs know of Temporal}
            - {pkg: github.com/jackc, desc: only storage speaks SQL}
        families:
          list-mode: lax
          files: ["${config-path}/solver/families/**", "!$test"]
          allow:
            - github.com/conesweep/conesweep/internal/
            - github.com/conesweep/conesweep/solver$
            - github.com/conesweep/conesweep/solver/families/
            - github.com/conesweep/conesweep/solver/internal/
            - github.com/conesweep/conesweep/solver/matrix
          deny:
            - {pkg: github.com/conesweep/conesweep/, desc: a family knows no method}
            - {pkg: go.temporal.io, desc: only the scheduling code and the programs know of Temporal}
            - {pkg: github.com/jackc, desc: only storage speaks SQL}
        methods:
          list-mode: lax
          files: ["${config-path}/solver/methods/**", "!$test"]
          allow:
            - github.com/conesweep/conesweep/solver$
            - github.com/conesweep/conesweep/solver/internal/
            - github.com/conesweep/conesweep/solver/matrix
            - github.com/conesweep/conesweep/solver/methods/
          deny:
            - {pkg: github.com/conesweep/conesweep/, desc: a method knows no family}
            - {pkg: go.temporal.io, desc: only the scheduling code and the programs know of Temporal}
            - {pkg: github.com/jackc, desc: only storage speaks SQL}
        external:
          list-mode: lax
          files: ["${config-path}/solver/external/**", "!$test"]
          allow:
            - github.com/conesweep/conesweep/clients
            - github.com/conesweep/conesweep/internal/
            - github.com/conesweep/conesweep/solver$
            - github.com/conesweep/conesweep/solver/external/
            - github.com/conesweep/conesweep/solver/internal/
            - github.com/conesweep/conesweep/solver/matrix
          deny:
            - {pkg: github.com/conesweep/conesweep/, desc: a method knows no family}
            - {pkg: go.temporal.io, desc: only the scheduling code and the programs know of Temporal}
            - {pkg: github.com/jackc, desc: only storage speaks SQL}
        parts:
          list-mode: lax
          files: ["${config-path}/solver/methods/internal/parts/**", "!$test"]
          allow:
            - github.com/conesweep/conesweep/solver$
            - github.com/conesweep/conesweep/solver/internal/
            - github.com/conesweep/conesweep/solver/matrix
            - github.com/conesweep/conesweep/solver/methods/internal/parts/
          deny:
            - {pkg: github.com/conesweep/conesweep/, desc: a shared part knows no method}
        sweep-and-storage:
          list-mode: lax
          files: ["${config-path}/sweep/**", "${config-path}/storage/**", "!$test"]
          allow:
            - github.com/conesweep/conesweep/internal/
            - github.com/conesweep/conesweep/solver$
            - github.com/conesweep/conesweep/solver/matrix
          deny:
            - {pkg: github.com/conesweep/conesweep/, desc: sweep and storage rest on solver alone}
            - {pkg: go.temporal.io, desc: only the scheduling code and the programs know of Temporal}
        report:
          list-mode: lax
          files: ["${config-path}/report/**", "!$test"]
          allow:
            - github.com/conesweep/conesweep/internal/
            - github.com/conesweep/conesweep/report/
            - github.com/conesweep/conesweep/solver$
            - github.com/conesweep/conesweep/storage
            - github.com/conesweep/conesweep/sweep
          deny:
            - {pkg: github.com/conesweep/conesweep/, desc: a report only reads stored runs}
            - {pkg: go.temporal.io, desc: only the scheduling code and the programs know of Temporal}
            - {pkg: github.com/jackc, desc: only storage speaks SQL}
        activities:
          list-mode: lax
          files: ["${config-path}/activities/**", "!$test"]
          allow:
            - github.com/conesweep/conesweep/internal/
            - github.com/conesweep/conesweep/solver$
            - github.com/conesweep/conesweep/storage
            - github.com/conesweep/conesweep/sweep
          deny:
            - {pkg: github.com/conesweep/conesweep/, desc: activities do not know who schedules them}
            - {pkg: github.com/jackc, desc: only storage speaks SQL}
        workflows:
          list-mode: lax
          files: ["${config-path}/workflows/**", "!$test"]
          allow:
            - github.com/conesweep/conesweep/activities
            - github.com/conesweep/conesweep/internal/
            - github.com/conesweep/conesweep/solver$
            - github.com/conesweep/conesweep/storage
            - github.com/conesweep/conesweep/sweep
          deny:
            - {pkg: github.com/conesweep/conesweep/, desc: workflows do not know the programs}
            - {pkg: github.com/jackc, desc: only storage speaks SQL}
        temporal-server:
          list-mode: lax
          files: ["!${config-path}/app/internal/stack/temporal/**"]
          deny:
            - {pkg: go.temporal.io/server, desc: it takes minutes to build and only the local stack needs it}
  exclusions:
    presets:
      - std-error-handling
formatters:
  enable:
    - gofmt
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
