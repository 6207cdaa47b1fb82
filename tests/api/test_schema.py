import subprocess
import sys
from pathlib import Path


def test_the_api_page_and_its_schema_are_served_from_here(pit):
    schema = pit.broker.http.get("/api/schema/", params={"format": "json"}).json()
    assert "/api/v1/commands/" in schema["paths"]
    assert "price" in schema["components"]["schemas"]["NewOrder"]["properties"]
    assert "https://" not in pit.broker.http.get("/api/docs/").text


def test_schemathesis_finds_no_server_error_and_no_answer_outside_the_schema(pit, tmp_path):
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{pit.url}/api/schema/"]
    command += ["--header", f"Authorization: Token {pit.broker.token}", "--phases", "examples,fuzzing"]
    command += ["--checks", "not_a_server_error,status_code_conformance,response_schema_conformance"]
    command += ["--max-examples", "25", "--seed", "1", "--suppress-health-check", "all"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-6000:]
