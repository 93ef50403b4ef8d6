"""Prints every dependency of pyproject.toml pinned to its lowest allowed version."""

import re
import tomllib
from pathlib import Path

if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    for line in project["dependencies"] + extras["proofs"] + extras["cluster"]:
        name, floor = re.match(r"([\w-]+).*?>=([\w.]+)", line).groups()
        print(f"{name}=={floor}")
