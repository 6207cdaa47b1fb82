"""Django's PostgreSQL backend, which passes over the pooled connections that the server has closed."""
