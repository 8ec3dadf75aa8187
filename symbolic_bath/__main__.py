"""`python -m symbolic_bath` is `symbolic-bath`."""

import sys

from symbolic_bath.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
