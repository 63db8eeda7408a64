"""Private: the `tingh` command."""
