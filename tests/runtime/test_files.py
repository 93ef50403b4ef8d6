import pytest

from wavebound.problems.errors import InputError
from wavebound.runtime import files


def test_a_failed_write_leaves_the_old_file(tmp_path):
    target = tmp_path / "kept.json"
    files.write(target, "old")
    with pytest.raises(InputError, match="No space left"), files.replacing(target) as scratch:
        scratch.write_text("half")
        raise OSError(28, "No space left on device")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("kept.json", "old")]
