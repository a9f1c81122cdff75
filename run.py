"""The command line from a checkout: the same as `bimodal`."""

import sys

try:
    from bimodal.cli.main import main
except ModuleNotFoundError:
    sys.exit("bimodal is not installed for this Python. Run: python -m pip install -e .")

if __name__ == "__main__":
    sys.exit(main())
