import ast
from pathlib import Path

import wavebound as wb


def test_every_public_name_exists():
    assert all(getattr(wb, name) for name in wb.__all__)


def test_editors_see_the_names_that_python_loads():
    tree = ast.parse(Path(wb.__file__).read_text())
    (type_checking,) = [node for node in tree.body if isinstance(node, ast.If)]
    imported = {
        line.module.removeprefix("wavebound."): {alias.name for alias in line.names}
        for line in type_checking.body
    }
    assert imported == {module: set(names) for module, names in wb._NAMES_BY_MODULE.items()}
