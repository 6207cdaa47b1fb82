"""Steps that the CAT tests share."""

from fbms.members.models import CatAccount, Firm
from fbms.posttrade.cat import file
from fbms.posttrade.cat.report import Report
from fbms.posttrade.cat.reporter import Gap
from tests.cat.checker import faults_in, records_in
from tests.support.pit import TODAY


def register(member, *accounts):
    """Gives its firm, and these accounts, all that CAT could ask for."""
    Firm.objects.filter(code=member.firm).update(crd="123", imid=f"FIRM{member.firm[-1]}")
    firm = Firm.objects.get(code=member.firm)
    for name in map(str.upper, accounts):
        holder_type = "P" if name == firm.code else "O" if name.startswith("MAKER") else "I"
        details = {"fdid": f"id-{name}", "holder_type": holder_type, "crd": "456", "imid": "DEALER"}
        CatAccount.objects.create(firm=firm, name=name, **details)


def written(member, day=TODAY):
    """The file's bytes, and the gaps."""
    entries = [*Report(Firm.objects.get(code=member.firm), day)]
    records = (each for each in entries if not isinstance(each, Gap))
    return b"".join(file.compressed(records)), [each for each in entries if isinstance(each, Gap)]


def checked(member, *days):
    """The last day's records, once all have passed the checker with nothing missing."""
    files = [written(member, day) for day in days or [TODAY]]
    faults = [gap for _, gaps in files for gap in gaps]
    faults += faults_in([record for data, _ in files for record in records_in(data)])
    assert not faults, faults
    return records_in(files[-1][0])


def brief(records, *names):
    """Each record's type, and whichever of these fields it has."""
    return [" ".join(str(record[name]) for name in ("type", *names) if name in record) for record in records]


def page(member, path, form=None, **params):
    return member.browse(f"/cat/{path}", form, **params)
