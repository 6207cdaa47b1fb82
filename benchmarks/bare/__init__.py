"""The yardstick: a DRF view that inserts one row, with no sign-in, served by the floor's own web server."""
