# Makes sure that there is a PostgreSQL and a Redis to embed, for the data folder that ARGS may name.
.PHONY: servers
servers: .venv/.runtime
	@$(BIN)/python -m fbms.stack.provide $(ARGS)
