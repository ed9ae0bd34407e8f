"""One module a subcommand of `oghf`. Each imports heavy packages only when it runs."""
