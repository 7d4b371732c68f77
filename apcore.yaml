# Makes the examples the modules of this checkout.
extensions:
  root: examples/extensions
commands:
  dir: examples/commands
