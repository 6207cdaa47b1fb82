from fbms.oversight.models.alerts import Alert, Malfunction

__all__ = ["Alert", "Malfunction"]
