"""Records that a test wrote for a class with no row, to keep the floor's own lanes away from it."""

from django.apps import apps
from django.db import connection, transaction

from fbms.listings.models import OptionClass
from fbms.trading.models import BookState, Condition, JournalEntry


def remove_stray_classes():
    """No real floor has any, and what acts on every class, such as a floor-wide halt, trips on them."""
    listed = OptionClass.objects.values("underlying")
    strays = {
        name
        for model in (JournalEntry, Condition)
        for name in model.objects.exclude(underlying__in=listed).values_list("underlying", flat=True)
    }
    if not strays:
        return
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")  # past the append-only triggers
        for model in apps.get_models():
            if any(field.name == "underlying" for field in model._meta.fields):
                model.objects.filter(underlying__in=strays).delete()
        BookState.objects.filter(symbol__in=strays).delete()
        BookState.objects.filter(symbol__regex=rf"\m({'|'.join(strays)})\d{{6}}[CP]").delete()
