import json
import re
import subprocess
import sys
import zipfile
from contextlib import chdir
from pathlib import Path

import httpx

from tests.support.client import Client
from tests.support.stack import RunningFloor, clean_environment


def test_the_wheel_runs_the_demo_from_any_folder_with_its_pages_and_styles(tmp_path):
    project = Path(__file__).parents[2]
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=project, check=True
    )
    [wheel] = tmp_path.glob("*.whl")
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")
    # Ahead of the checkout, which the development install also puts on the path.
    environment = clean_environment() | {"PYTHONPATH": str(tmp_path / "site")}
    with chdir(tmp_path), RunningFloor("demo", "data", "--quiet", environment=environment) as demo:
        page = httpx.get(f"{demo.url}/sign-in/", trust_env=False).text
        assets = re.findall(r'"(/static/[^"]+)"', page)
        assert {httpx.get(demo.url + asset, trust_env=False).status_code for asset in assets} == {200}
        token = json.loads(Path("data/logins.json").read_text())["broker"]["token"]
        assert Client(demo.url, token).rows("series")
        where = "from fbms import settings; print(settings.STATICFILES_DIRS[0])"
        found = subprocess.run([sys.executable, "-c", where], env=environment, capture_output=True, text=True)
    assert found.stdout.strip() == str(tmp_path / "site" / "fbms" / "static")
