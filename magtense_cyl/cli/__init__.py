"""The `magtense-cyl` command. Each module but `main` is one subcommand."""
