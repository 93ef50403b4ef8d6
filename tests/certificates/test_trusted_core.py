"""Verifying a built-in certificate loads only the modules that a referee is asked to trust."""

import json
import subprocess
import sys
from pathlib import Path

TRUSTED_PACKAGES = ("wavebound.problems", "wavebound.verifier")
TRUSTED_MODULES = {
    "wavebound",
    "wavebound.version",
    "wavebound.runtime",
    "wavebound.runtime.clock",
    "wavebound.runtime.files",
}
TRUSTED_LIBRARIES = {"wavebound", "numpy", "msgspec", "typing_extensions"}
SCRIPT = """
import json, sys
at_start = set(sys.modules)
import wavebound
kinds = {wavebound.verify(path).kind for path in sys.argv[1:]}
loaded = [name for name in sys.modules.keys() - at_start if hasattr(sys.modules[name], "__file__")]
print(json.dumps([sorted(kinds), loaded]))
"""


def test_verifying_loads_the_checkers_and_the_verifier_and_nothing_else():
    stored = [str(path) for path in Path(__file__).parent.glob("format-*/*")]
    command = [sys.executable, "-c", SCRIPT, *stored]
    kinds, loaded = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert {"drat", "lp", "remedies", "lengths", "turn-prices"} <= set(kinds)
    ours = {name for name in loaded if name.startswith("wavebound")}
    assert {name for name in ours if not name.startswith(TRUSTED_PACKAGES)} == TRUSTED_MODULES
    libraries = {name.partition(".")[0] for name in loaded} - sys.stdlib_module_names
    assert {name for name in libraries if not name.startswith("_")} <= TRUSTED_LIBRARIES
