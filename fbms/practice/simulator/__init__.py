"""The simulated traders: one process, which knows the floor only through its socket. It needs no Django."""
