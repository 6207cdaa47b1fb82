"""One class of options as a state machine: commands in, events out. No Django, I/O or clock."""
