from django.urls import path

from fbms.oversight.audit.views import archives, books, connections, days, history, searching, verifying
from fbms.oversight.control import views as control
from fbms.oversight.corrections import rulings
from fbms.oversight.corrections import views as corrections
from fbms.oversight.reports import views as reports
from fbms.oversight.surveillance import views as surveillance
from fbms.web.downloads import table_paths

urlpatterns = [
    path("", control.floor, name="floor"),
    path("orders/", control.open_orders, name="open-orders"),
    path("control/<slug:name>/", control.dialog, name="control"),
    path("alerts/", surveillance.queue, name="alerts"),
    path("alerts/<int:pk>/", surveillance.queue, name="alert"),
    path("trades/<str:reference>/correct/", corrections.correct, name="correct"),
    path("breaks/", corrections.list_breaks, name="breaks"),
    path("trades/<str:reference>/error/", rulings.review, name="obvious-error"),
    path("reports/", reports.end_of_day, name="reports"),
    *table_paths("reports/clearing", reports.clearing_file, "clearing-file"),
    path("search/", searching.search, name="audit-search"),
    path("search/<slug:kind>/", searching.search, name="audit-search"),
    path("account/", days.account, name="audit-account"),
    path("badge/", days.badge, name="audit-badge"),
    path("timeline/", history.timeline, name="audit-timeline"),
    path("trades/<slug:reference>/", history.trade, name="audit-trade"),
    path("journal/<slug:underlying>/<int:number>/", history.journal_row, name="audit-journal-row"),
    path("journal/<slug:underlying>.jsonl", searching.journal_file, name="audit-journal-file"),
    path("book/", books.book, name="audit-book"),
    path("trail/", searching.trail, name="audit-trail"),
    path("fix/", connections.connections, name="fix-connections"),
    path("fix/<slug:comp_id>/", connections.messages, name="fix-messages"),
    path("archives/", archives.archives, name="archives"),
    path("archives/<slug:kind>/", archives.download, name="archived-records"),
    path("verify/", verifying.verify, name="audit-verify"),
    path("verify/seal/", verifying.seal_now, name="audit-seal"),
    path("verify/<int:pk>/", verifying.verify, name="audit-verification"),
    *table_paths("verify/closing-hashes", verifying.closing_hashes, "audit-closing-hashes"),
]
