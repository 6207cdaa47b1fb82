"""What several tests fill the admin's forms with."""

PASSWORD = "a long floor password"
SETTINGS = {"increments": "penny", "cola_ms": 500, "coop_ms": 1000, "pixl_ms": 500, "price_protection": "on"}


def ladder_fields(pit, **changes):
    strikes = {"lowest": "50", "highest": "55.5", "step": "2.5", "rights": "CP"}
    return {"option_class": pit.underlying.lower(), "expiries": "2027-01-15, 2027-03-19"} | strikes | changes
