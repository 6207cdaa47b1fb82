from fbms.celery import app, one_at_a_time
from fbms.common import clock
from fbms.oversight.audit import sealing
from fbms.oversight.audit.verify.run import run_verification
from fbms.oversight.surveillance.survey import survey
from fbms.posttrade import recounts

__all__ = ["keep_sealed", "run_verification", "survey_floor"]


@app.task
@one_at_a_time
def survey_floor() -> None:
    survey(clock.now())
    recounts.catch_up()


@app.task
@one_at_a_time
def keep_sealed() -> None:
    sealing.keep_sealed()
