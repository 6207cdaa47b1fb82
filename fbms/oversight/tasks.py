from fbms import clock
from fbms.celery import app
from fbms.oversight.audit.verify.run import carry_out
from fbms.oversight.models import Verification
from fbms.oversight.surveillance.survey import survey


@app.task
def run_verification(pk: int) -> None:
    if asked := Verification.objects.filter(pk=pk, finished_at=None).first():
        carry_out(asked)


@app.task
def survey_floor() -> None:
    survey(clock.now())
