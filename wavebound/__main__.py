"""``python -m wavebound``."""

from wavebound.cli import main

if __name__ == "__main__":
    main()
