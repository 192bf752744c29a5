"""Nothing that users may have written down, or built a program against, goes away."""

import sys

import names
from build import RECORD, Build


def main() -> int:
    listings = names.listings(Build.under_test())
    faults = names.breaches(*listings)
    added = [line for listing in listings for line in listing.added()]
    faults += [f"new, and not recorded yet: {line}" for line in added]
    for fault in faults:
        print(fault)
    if added:
        print(f"If the new names are meant to stay for ever, run '{RECORD}'.")
    if faults:
        print("See 'Compatibility' in docs/formats.md.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
