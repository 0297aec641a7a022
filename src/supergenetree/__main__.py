"""`python -m supergenetree`."""

import sys

from supergenetree.cli.main import main

sys.exit(main())
