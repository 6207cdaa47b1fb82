"""What Celery beat runs, and how many seconds apart. Every task is safe to run twice or late."""

_EVERY_SECONDS: dict[str, float] = {
    "fbms.listings.tasks.keep_days": 1,
    "fbms.listings.tasks.work_on_chain_files": 5,
    "fbms.terminal.tasks.reap_quote_leases": 1,
    "fbms.oversight.tasks.survey_floor": 2,
}

SCHEDULE = {
    task: {"task": task, "schedule": seconds, "options": {"expires": seconds}}
    for task, seconds in _EVERY_SECONDS.items()
}
