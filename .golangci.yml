version: "2"

run:
  build-tags: [system, manpages]

linters:
  default: standard
  enable: [bodyclose, copyloopvar, errorlint, exhaustive, gocritic, misspell, revive, unconvert, unparam, usetesting]
  settings:
    errcheck:
      # Writes to a terminal or to memory, and closing what was only read.
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
        - (io.Closer).Close
        - (net.Conn).Close
        - (golang.org/x/sys/windows/registry.Key).Close
    exhaustive:
      default-signifies-exhaustive: true
  exclusions:
    rules:
      - linters: [errcheck]
        source: '^\s*defer \w+\.Close\(\)$'

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
