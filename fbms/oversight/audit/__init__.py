"""What happened, and was it right: search, timelines, explanations, and the proof of the journal."""
