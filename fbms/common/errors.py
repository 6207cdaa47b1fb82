class Explained(Exception):
    """Its message tells the user why, and what to do. The `fbms` command prints it with no traceback."""
