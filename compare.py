"""The harness as a script: ``python compare.py`` is ``wavebound compare``."""

import sys

from wavebound.cli import main

if __name__ == "__main__":
    main(["compare", *sys.argv[1:]])
