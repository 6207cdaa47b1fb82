"""What a user may follow of a class: snapshots and numbered updates."""
