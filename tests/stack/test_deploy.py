"""The shipped files name only what exists. The nginx file is tried in test_entrance.py."""

import re
from pathlib import Path

from prometheus_client.metrics import MetricWrapperBase

from fbms import cli
from fbms.trading import metrics

DEPLOY = Path(__file__).parents[2] / "deploy"


def test_every_metric_in_the_alert_rules_exists():
    named = set(re.findall(r"\bfbms_\w+", (DEPLOY / "prometheus" / "alerts.yml").read_text()))
    families = [each.describe()[0] for each in vars(metrics).values() if isinstance(each, MetricWrapperBase)]
    endings = {"histogram": "_bucket", "counter": "_total"}
    assert named
    assert named <= {family.name + endings.get(family.type, "") for family in families}


def test_there_is_a_unit_for_each_process():
    units = "".join(unit.read_text() for unit in (DEPLOY / "systemd").iterdir())
    started = set(re.findall(r"(?m)^ExecStart=\S+/fbms (\w+)", units))
    assert started == {"up", "web", "fix", "matching", "jobs", "beat"} <= set(cli._COMMANDS)
