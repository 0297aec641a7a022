"""The `supergenetree` command: a module per subcommand."""
