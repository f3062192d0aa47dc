"""The `ecgi` command. Commands that draw nothing import no Qt."""
