import pytest

from tests.fix.serving import Service


@pytest.fixture(scope="module")
def running_service(floor):
    with Service(floor.data / "logs" / "fix.log") as service:
        yield service


@pytest.fixture
def fix(running_service):
    logged = len(running_service.log.read_text())
    yield running_service
    running_service.hang_up()
    assert "Traceback" not in running_service.log.read_text()[logged:]


@pytest.fixture
def entry(fix, pit):
    return fix.connect(pit.broker)
