"""The WebSocket: commands in; snapshots and numbered updates out. docs/api.md has the protocol."""
