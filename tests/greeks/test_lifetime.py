from datetime import date, datetime

import pytest

from fbms.common import clock
from fbms.greeks.lifetime import years_left

NOW = clock.to_microseconds(datetime(2031, 6, 19, 10, tzinfo=clock.EASTERN))


def test_time_runs_to_the_settlement_from_now_or_from_a_practice_date(floor):
    for expiry, settlement, trading_date, hours in [
        ("2031-06-20", "pm", "2031-06-19", 30),
        ("2031-06-20", "am", "2031-06-19", 23.5),
        ("2019-08-30", "pm", "2019-08-25", 5 * 24),
        ("2019-09-20", "am", "2019-09-19", 17.5),
        ("2019-08-30", "pm", "2019-08-30", 4),
        ("2019-09-20", "am", "2019-09-20", -2.5),
        ("2014-06-21", "pm", "2014-06-19", 24),  # a Saturday
        ("2019-11-29", "pm", "2019-11-27", 45),  # a half day
        ("2019-04-19", "am", "2019-04-17", 17.5),  # Good Friday
    ]:
        years = years_left(date.fromisoformat(expiry), settlement, date.fromisoformat(trading_date), NOW)
        assert years * 365 * 24 == pytest.approx(hours), (expiry, trading_date)
