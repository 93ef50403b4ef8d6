"""Every public file loads, with counts taken from its text."""

import csv
import json
import re

import wavebound as wb


def test_squares(data):
    for path in data.glob("pls/*/*.pls"):
        assert (wb.load(path).grid == 0).sum() == path.read_text().split().count("-1")
    for name in ("QC-50-80-1", "QC-60-80-1"):
        assert wb.load(data / f"pls/native/{name}.txt") == wb.load(data / f"pls/qc/{name}.pls")
    holes = {path.name: (wb.load(path).grid == 0).sum() for path in data.glob("pls/native/*.col")}
    assert sorted(holes.values()) == [10, 120, 900]


def test_rwa(data):
    with (data / "rwa/best_known.csv").open() as stream:
        for row in csv.DictReader(stream):
            network = data / "rwa" / row["network"]
            instance = wb.load(network, demands=data / f"rwa/{row['instance']}.trf")
            counts = [len(instance.nodes), 2 * len(instance.links), instance.size]
            assert counts == [*map(int, network.read_text().split()[:2]), int(row["requests"])]
            assert instance.directed


def test_sndlib(data):
    for path in data.glob("networks/sndlib/*.txt"):
        nodes, links, demands = (
            re.findall(
                r"^\s+\S+ \( (\S+) (\S+) \)",
                re.search(rf"^{name} \(.*?^\)", path.read_text(), re.M | re.S)[0],
                re.M,
            )
            for name in ("NODES", "LINKS", "DEMANDS")
        )
        instance = wb.load(path)
        assert (len(instance.nodes), instance.size) == (len(nodes), len(demands)), path
        assert set(map(frozenset, instance.links)) == set(map(frozenset, links))
    for path in data.glob("networks/sndlib/*.xml"):
        assert wb.load(path, demand_unit=1000) == wb.load(
            path.with_suffix(".txt"), demand_unit=1000
        )


def test_zoo(data):
    for path in data.glob("networks/zoo/*.g*ml"):
        text, instance = path.read_text(), wb.load(path)
        edges = re.findall(r'source[ ="]+(\d+)"?\s+target[ ="]+(\d+)', text)
        assert len(instance.nodes) == len(re.findall(r"<node |node \[", text)), path
        assert len(instance.links) == len({frozenset(edge) for edge in edges if edge[0] != edge[1]})


def test_gnpy(data):
    folder = data / "networks/gnpy"
    coronet = wb.load(folder / "CORONET_CONUS_Topology.json")
    assert (len(coronet.nodes), len(coronet.links)) == (75, 99)
    services = folder / "meshTopologyExampleV2_services.json"
    mesh = wb.load(folder / "meshTopologyExampleV2.json", demands=services)
    assert (len(mesh.nodes), mesh.size) == (
        5,
        len(json.loads(services.read_text())["path-request"]),
    )
