version: "2"
linters:
  default: standard
  enable:
    - errorlint
    - misspell
    - unconvert
  settings:
    misspell:
      locale: UK
      mode: restricted
      ignore-rules: [color, center, gray, dialog, analog, program, meter, license]
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
