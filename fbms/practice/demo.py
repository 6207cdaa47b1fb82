"""`fbms demo`: the whole stack on this machine, with a practice market."""

import argparse
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path

from fbms import clock
from fbms.practice.from_chain import read_plans
from fbms.practice.generated import generate_plans
from fbms.practice.plans import ClassPlan, Script, earlier_plans
from fbms.stack.floor import Floor, floor_arguments, open_floor
from fbms.stack.folder import DEFAULT_DEMO


def main(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    today = clock.to_datetime(clock.now()).date()
    asked = read_plans(options.chain, today) if options.chain else generate_plans(today)
    with open_floor(options.data, options.port, practice=True) as floor:
        script_path = floor.folder.path / "practice.json"
        plans = _with_earlier(asked, earlier_plans(script_path), today)
        logins = _set_up(floor, plans, script_path, options.quiet)
        floor.start_web()
        print(_welcome(floor, plans, logins, options.quiet), flush=True)
        floor.serve()
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = floor_arguments("demo", "Run a floor on this machine, with a practice market.", DEFAULT_DEMO)
    parser.add_argument("--chain", type=Path, metavar="FILE", help="trade this option chain, on its own date")
    parser.add_argument("--quiet", action="store_true", help="empty books, and no simulated traders")
    return parser


def _with_earlier(asked: list[ClassPlan], earlier: list[ClassPlan], today: date) -> list[ClassPlan]:
    """The folder's other classes trade on, and generated ones follow the date."""
    rolled = generate_plans(today) if any(plan.generated for plan in earlier) else []
    chains = [plan for plan in earlier if not plan.generated]
    return [*{plan.underlying: plan for plan in (*rolled, *chains, *asked)}.values()]


def _set_up(
    floor: Floor, plans: list[ClassPlan], script_path: Path, quiet: bool
) -> dict[str, dict[str, str]]:
    # Imported late: models load only once Django is set up.
    from fbms.practice import people, seeding

    tokens = people.enrol_simulated()
    with ThreadPoolExecutor(1) as meanwhile:
        logins = meanwhile.submit(people.enrol_sign_ins, floor.folder.path / "logins.json")
        floor.start_matching()
    for plan in plans:
        seeding.open_class(plan)
    if not quiet:
        seeding.seed_quotes(plans)
    Script(floor.url, tokens, plans).write(script_path)
    return logins.result()


def _welcome(floor: Floor, plans: list[ClassPlan], logins: dict[str, dict[str, str]], quiet: bool) -> str:
    market = "empty books and no simulated traders" if quiet else "simulated traders"
    lines = [f"FBMS is running at {floor.url}", "", f"A practice market, with {market}:"]
    lines += [f"  {plan.underlying:12}{len(plan.marks):,} series, trading on {plan.date}" for plan in plans]
    lines += ["", "Sign in as:"]
    lines += [f"  {login['username']:12}{login['password']}" for login in logins.values()]
    lines += ["", f"Tokens for programs are in {floor.folder.path / 'logins.json'}", "Ctrl-C stops it."]
    return "\n".join(lines)
