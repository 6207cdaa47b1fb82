import pgtrigger


def append_only() -> list[pgtrigger.Trigger]:
    return [
        pgtrigger.Trigger(
            name="append_only",
            when=pgtrigger.Before,
            level=pgtrigger.Statement,
            operation=pgtrigger.Update | pgtrigger.Delete | pgtrigger.Truncate,
            func="RAISE EXCEPTION 'Rows of % are never changed or removed', TG_TABLE_NAME;",
        )
    ]
