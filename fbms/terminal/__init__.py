"""The traders' pages and their WebSocket."""
