import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from wavebound.plugins import sources
from wavebound.problems import registry
from wavebound.runtime import jit

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")
jit.always_compile()
# A shell starts a background job with Ctrl-C ignored, and some tests send one.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def data():
    """The folder of public benchmarks, which is not part of the project."""
    folder = os.environ.get("WAVEBOUND_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set WAVEBOUND_DATA to the folder of public benchmarks")
    return Path(folder)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command in this process, in a scratch folder: (exit code, output, errors)."""
    from wavebound.cli import main

    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return ended.value.code, *capsys.readouterr()

    return call


@pytest.fixture
def own_problems(monkeypatch):
    """What a test declares is forgotten after it."""
    monkeypatch.setattr(registry, "_by_name", dict(registry._by_name))
    monkeypatch.setattr(registry, "_declared", set(registry._declared))
    yield
    sources.as_module.cache_clear()
