"""`fbms demo`: the whole stack on this machine, with a practice market."""

import argparse
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path

from fbms.common import clock
from fbms.practice.from_chain import read_plans
from fbms.practice.generated import generate_plans
from fbms.practice.plans import ClassPlan, Logins, Script
from fbms.stack.floor import Floor, floor_arguments, open_floor
from fbms.stack.folder import DEFAULT_DEMO
from fbms.stack.processes import say

_LOGINS_FILE = "logins.json"
_SCRIPT_FILE = "practice.json"
_CLASSES_NAMED = 10


def main(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    today = clock.today()
    asked = read_plans(options.chain, today) if options.chain else generate_plans(today)
    with open_floor(options, practice=True) as floor:
        script_path = floor.folder.path / _SCRIPT_FILE
        earlier = Script.read(script_path)
        script = Script(floor.entrance.local_url, options.quiet, _with_earlier(asked, earlier.plans, today))
        logins = _set_up(floor, script, earlier)
        script.write(script_path)
        floor.start_web()
        say(_welcome(floor, script, logins))
        simulator = floor.child("simulator", str(script_path), module="fbms.practice.simulator")
        floor.serve(*([] if script.quiet else [simulator]))
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = floor_arguments("demo", "Run a floor on this machine, with a practice market.", DEFAULT_DEMO)
    parser.add_argument("--chain", type=Path, metavar="FILE", help="trade this option chain, on its own date")
    parser.add_argument("--quiet", action="store_true", help="empty books, and no simulated traders")
    return parser


def _with_earlier(asked: list[ClassPlan], earlier: list[ClassPlan], today: date) -> list[ClassPlan]:
    """The folder's other classes trade on, and generated ones follow the date."""
    rolled = generate_plans(today) if any(plan.generated for plan in earlier) else []
    plans: dict[str, ClassPlan] = {}
    for plan in (*asked, *(plan for plan in earlier if not plan.generated), *rolled):
        plans.setdefault(plan.underlying, plan)
    return [*plans.values()]


def _set_up(floor: Floor, script: Script, earlier: Script) -> Logins:
    """Everything that a program may rely on once /healthz answers."""
    # Imported late: models load only once Django is set up.
    from fbms.practice import people, seeding

    script.tokens = people.enrol_simulated()
    with ThreadPoolExecutor(1) as meanwhile:
        enrolling = meanwhile.submit(
            people.enrol_sign_ins, floor.folder.path / _LOGINS_FILE, bool(floor.entrance.fix_socket)
        )
        floor.start_matching()
    logins = enrolling.result()
    for plan in [] if earlier.quiet else earlier.plans:
        seeding.clear_simulated(plan.underlying, orders_too=script.quiet)
    for plan in script.plans:
        seeding.open_class(plan, is_new=plan not in earlier.plans)
    if not script.quiet:
        people.enrol_clients()
        seeding.seed_quotes(script.plans)
    return logins


def _welcome(floor: Floor, script: Script, logins: Logins) -> str:
    traders = "no simulated traders" if script.quiet else "simulated traders"
    lines = [floor.entrance.announcement, "", f"A practice market, with {traders}:"]
    for plan in script.plans[:_CLASSES_NAMED]:
        lines.append(f"  {plan.underlying:12}{len(plan.marks):,} series, trading on {plan.date}")
    if unnamed := len(script.plans[_CLASSES_NAMED:]):
        lines.append(f"  and {unnamed:,} more")
    lines += ["", "Sign in as:"]
    lines += [
        f"  {login['username']:12}{login['password']}" for login in logins.values() if "username" in login
    ]
    lines += [
        "",
        f"Tokens for programs are in {floor.folder.path / _LOGINS_FILE}",
        "Ctrl-C stops it.",
    ]
    return "\n".join(lines)
