"""FIX connections, and what has passed on them. The service that speaks FIX is `fbms.fix`."""
