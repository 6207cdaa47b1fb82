from fbms.oversight.models import Alert


def raise_alert(
    kind: str, key: str, message: str, *, underlying: str = "", firm: str = "", subject: str = ""
) -> None:
    """Raising the same `kind` and `key` again does nothing."""
    alert = Alert(kind=kind, key=key, message=message, underlying=underlying, firm=firm, subject=subject)
    Alert.objects.bulk_create([alert], ignore_conflicts=True)
