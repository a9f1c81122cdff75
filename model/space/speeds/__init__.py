"""Makes drives take as long as they really do. docs/speeds.md explains it."""
