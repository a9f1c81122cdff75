"""Prints the coverage of the last run of the tests: the total, and the least covered files.

Coverage cannot see into a kernel that numba has compiled. The total counts such lines as not run.
The list leaves kernels out, or it would name nothing else.
"""

import sys
from pathlib import Path
from typing import NamedTuple

from coverage import Coverage

KERNEL = r"^\s*@\w*kernel\b"  # the decorators of agents/support/compiling.py
FILES_LISTED = 10


class Count(NamedTuple):
    run: int
    statements: int

    @property
    def share(self) -> float:
        return self.run / self.statements

    def __str__(self) -> str:
        return f"{self.share:6.1%} ({self.run:,} of {self.statements:,} statements)"


def count_by_file(with_kernels: bool) -> dict[Path, Count]:
    """Every file of the source that has statements, even if no test imported it."""
    coverage = Coverage()
    coverage.load()
    if not with_kernels:
        coverage.exclude(KERNEL)
    counts = {}
    for package in coverage.get_option("run:source_pkgs"):
        for file in sorted(Path(package.removeprefix("bimodal.")).rglob("*.py")):
            _, statements, _, missed, _ = coverage.analysis2(str(file))
            if statements:
                counts[file] = Count(len(statements) - len(missed), len(statements))
    return counts


def total(counts: dict[Path, Count]) -> Count:
    run = sum(count.run for count in counts.values())
    return Count(run, sum(count.statements for count in counts.values()))


def main(tests: str) -> None:
    everything = count_by_file(with_kernels=True)
    outside_kernels = count_by_file(with_kernels=False)
    if not total(everything).run:
        sys.exit("No line of the source was measured. Check [tool.coverage] in pyproject.toml.")
    print(f"Coverage of: {tests}")
    print(f"  All the source   {total(everything)}")
    print(f"  Outside kernels  {total(outside_kernels)}")
    print("What runs only as a compiled kernel cannot be seen, and counts as not run.")
    print("The same holds for processes that the tests kill, such as the dashboard's server.")
    print("The least covered files, outside kernels:")
    ranked = sorted(outside_kernels.items(), key=lambda item: item[1].share)
    for file, count in ranked[:FILES_LISTED]:
        print(f"  {file!s:50}{count}")


if __name__ == "__main__":
    main(tests=sys.argv[1])
