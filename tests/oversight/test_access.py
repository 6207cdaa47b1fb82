import re

from fbms.oversight.urls import urlpatterns
from tests.oversight.supervising import page


def test_every_page_refuses_all_but_supervisors(pit):
    for pattern in urlpatterns:
        path = re.sub("<.*?>", "1", str(pattern.pattern))
        answers = (page(pit.broker, path), page(pit.admin, path, {"reason": "Mine"}))
        assert [answer.status_code for answer in answers] == [403, 403], path


def test_what_does_not_exist_is_not_found(pit):
    for name in ("halt", "series", "cancel", "stop", "end", "unheard-of"):
        for target in ("nope", "\0", "9" * 30):
            assert page(pit.supervisor, f"control/{name}/", target=target).status_code == 404
    for path in ("trades/X-1-1/correct/", "trades/%00/correct/", f"alerts/{'9' * 30}/"):
        assert page(pit.supervisor, path).status_code == 404
    for path in ("orders/", "alerts/"):
        assert page(pit.supervisor, path, key="\0", kind="\0", show="x", before="9" * 30).status_code == 200
