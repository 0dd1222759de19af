"""Holds the results of an outside suite against the list of its tests that are known to fail.

The list of the suite NAME is `NAME.exceptions`, beside this file. Each line has a test, a tab and the reason.
"""

from pathlib import Path


def read(suite: str) -> dict[str, str]:
    """The reason for each test that is known to fail."""
    path = Path(__file__).with_name(f"{suite}.exceptions")
    reasons = {}
    for line in path.read_text(encoding="utf-8").splitlines():
        if not line.strip() or line.startswith("#"):
            continue
        test, _, reason = line.partition("\t")
        if not reason.strip():
            raise SystemExit(f"{path.name}: {test} is listed without a reason")
        reasons[test] = reason.strip()
    return reasons


def judge(suite: str, failures: dict[str, str | None]) -> int:
    """Prints a summary, and returns the exit status. `failures` has each test, with None if it passed."""
    listed = read(suite)
    problems = []
    for test, failure in failures.items():
        if failure is not None and test not in listed:
            problems.append(f"{test} fails: {failure}")
        if failure is None and test in listed:
            problems.append(f"{test} passes, so take it off the list")
    problems += [f"{test} is listed, but was not run" for test in listed if test not in failures]
    if not failures:
        problems.append("no test was found")

    for problem in problems:
        print(f"{suite}: {problem}")
    passed = sum(failure is None for failure in failures.values())
    print(f"{suite}: {passed} of {len(failures)} pass, and {len(listed)} are listed as exceptions")
    return 1 if problems else 0
