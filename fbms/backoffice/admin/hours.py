from django.db import models
from unfold.decorators import display

from fbms.backoffice.base import TrailedAdmin
from fbms.backoffice.fields import DATE_PICKER, TIME_PICKER
from fbms.listings.calendar import usual_hours
from fbms.listings.models import DayHours


class HoursAdmin(TrailedAdmin):
    list_display = ["day", "hours", "by_the_calendar", "reason"]
    formfield_overrides = {
        models.DateField: {"widget": DATE_PICKER},
        models.TimeField: {"widget": TIME_PICKER},
    }

    def subject(self, obj: DayHours) -> str:
        return f"hours of {obj.date}"

    @display(description="Date", ordering="date")
    def day(self, day: DayHours) -> str:
        return f"{day.date:%a %-d %b %Y}"

    @display(description="Hours (Eastern)")
    def hours(self, day: DayHours) -> str:
        return "Closed" if day.closed else f"{day.opens:%H:%M} to {day.closes:%H:%M}"

    @display(description="By the calendar")
    def by_the_calendar(self, day: DayHours) -> str:
        usual = usual_hours(day.date)
        return f"{usual.opens:%H:%M} to {usual.closes:%H:%M}" if usual else "Closed"
