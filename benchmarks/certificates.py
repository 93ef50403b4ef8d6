"""How much of the proof suite gets a certificate: python -m benchmarks.certificates.

The baseline for verifying is the time to find the certificate, which includes checking it once.
"""

import argparse
import tempfile
import time
from pathlib import Path

import wavebound as wb
from benchmarks import public, suite


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    suite.add_arguments(parser)
    parser.add_argument("--public", type=Path, help="certify QC-50-80 and the small rwa networks")
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    if arguments.public:
        squares = (i for i, _ in public.qc(arguments.public) if "50-80" in i.name)
        networks = (i for i, _ in public.rwa(arguments.public) if i.name[0] not in "YZ")
        instances = [i for i in (*squares, *networks) if arguments.only in i.name]
    else:
        instances = suite.instances(arguments)
    certified = 0
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "certificate.json.gz"
        for instance in instances:
            result, started = (
                wb.solve(instance, time_limit=min(20, arguments.time_limit)),
                time.perf_counter(),
            )
            try:
                wb.certify(instance, result, time_limit=arguments.time_limit).save(path)
            except wb.NotProved as error:
                print(f"{instance.name:34} {error}", flush=True)
                continue
            proved = time.perf_counter()
            kind = wb.verify(path).kind
            times = f"prove {proved - started:7.2f} s  verify {time.perf_counter() - proved:6.2f} s"
            size = path.stat().st_size / 1000
            print(
                f"{instance.name:34}{result.objective:5} {kind:13}{size:8.1f} kB  {times}",
                flush=True,
            )
            certified += 1
    print(f"{certified} of {len(instances)} certified")


if __name__ == "__main__":
    main()
