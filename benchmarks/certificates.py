"""How much of the proof suite gets a certificate: python -m benchmarks.certificates.

The baseline for verifying is the time to find the certificate, which includes checking it once.
"""

import argparse
import tempfile
from pathlib import Path

import wavebound as wb
from benchmarks import public, suite
from benchmarks.measure import timed

# Solving only finds the solution to certify, so it gets at most this much of the time limit.
_MOST_SOLVING_SECONDS = 20


def _public_instances(folder: Path, word: str) -> list[wb.Instance]:
    """Choose the public instances that are small enough to certify."""
    squares = [square for square, _ in public.qc(folder) if "50-80" in square.name]
    # The sets Y and Z are the networks of 100 nodes.
    networks = [rwa for rwa, _ in public.rwa(folder) if not rwa.name.startswith(("Y", "Z"))]
    return [instance for instance in squares + networks if word in instance.name]


def _certify(instance: wb.Instance, time_limit: float, path: Path) -> bool:
    """Print a line about the instance's certificate, and tell whether one was found."""
    result = wb.solve(instance, time_limit=min(_MOST_SOLVING_SECONDS, time_limit))
    try:
        _, proving = timed(lambda: wb.certify(instance, result, time_limit=time_limit).save(path))
    except wb.NotProved as error:
        print(f"{instance.name:34} {error}", flush=True)
        return False
    verified, verifying = timed(wb.verify, path)
    kilobytes = path.stat().st_size / 1000
    print(
        f"{instance.name:34}{result.objective:5} {verified.kind:13}{kilobytes:8.1f} kB  "
        f"prove {proving:7.2f} s  verify {verifying:6.2f} s",
        flush=True,
    )
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    suite.add_arguments(parser)
    parser.add_argument("--public", type=Path, help="certify QC-50-80 and the small rwa networks")
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    if arguments.public:
        instances = _public_instances(arguments.public, arguments.only)
    else:
        instances = suite.instances(arguments)
    certified = 0
    with tempfile.TemporaryDirectory() as scratch:
        for instance in instances:
            if _certify(instance, arguments.time_limit, Path(scratch, "certificate.json.gz")):
                certified += 1
    print(f"{certified} of {len(instances)} certified")


if __name__ == "__main__":
    main()
