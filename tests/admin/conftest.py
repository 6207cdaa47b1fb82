import pytest

from tests.admin.desk import AdminDesk


@pytest.fixture
def desk(pit):
    with AdminDesk(pit.admin) as made:
        yield made
