from django.urls import path

from fbms.oversight.audit.views import books, history, searching, verifying

urlpatterns = [
    path("search/", searching.search, name="audit-search"),
    path("search/<slug:kind>/", searching.search, name="audit-search"),
    path("timeline/", history.timeline, name="audit-timeline"),
    path("trades/<slug:reference>/", history.trade, name="audit-trade"),
    path("journal/<slug:underlying>/<int:number>/", history.journal_row, name="audit-journal-row"),
    path("journal/<slug:underlying>.jsonl", searching.journal_file, name="audit-journal-file"),
    path("book/", books.book, name="audit-book"),
    path("trail/", searching.trail, name="audit-trail"),
    path("verify/", verifying.verify, name="audit-verify"),
    path("verify/<int:pk>/", verifying.verify, name="audit-verification"),
    path("verify/closing-hashes.csv", verifying.closing_hashes, name="audit-closing-hashes"),
]
