# Makes sure that there is a PostgreSQL and a Redis to embed.
.PHONY: servers
servers: .venv/.runtime
