"""Commands and events in plain words."""

from fbms.oversight.audit.narration.commands import attempt_of, part_about, tell_command
from fbms.oversight.audit.narration.events import Line, tell_events

__all__ = ["Line", "attempt_of", "part_about", "tell_command", "tell_events"]
