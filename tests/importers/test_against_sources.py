"""Imported studies against the programs that the networks come from."""

import cmath
import random

import networkx as nx
import numpy as np
import pandapower as pp
import pandapower.networks as networks
import pytest
from dss import DSS
from pandapower.topology import unsupplied_buses

import gridworth as gw

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")

UNCOUPLED = "r1=0.1 r0=0.1 x1=0.1 x0=0.1 c1=0 c0=0 length=1 units=km"


class Graph:
    """The study's closed components, as a user would draw them from its tables."""

    def __init__(self, study):
        self.study, self.graph = study, nx.MultiGraph()
        self.parts = {row["id"]: row for row in study.components.to_dict("records")}
        self.loads = study.loads.to_dict("records")
        self.graph.add_edges_from(("", node, node) for node in study.sources["node"])
        self.graph.add_edges_from((p["from"], p["to"], p["id"]) for p in self.parts.values() if not p["normally_open"])

    def supplied_without(self, name):
        part = self.parts.get(name)
        hidden = [(part["from"], part["to"], name)] if part else []
        reached = nx.node_connected_component(nx.restricted_view(self.graph, [], hidden), "")
        return {load["id"] for load in self.loads if load["node"] in reached}

    def voltages(self):
        """Per unit at each node of a radial study, by sweeping its complex currents back and forth."""
        edges = [(a, b, self.parts.get(next(iter(self.graph[a][b])))) for a, b in nx.bfs_edges(self.graph, "")]
        held = dict(zip(self.study.sources["node"], self.study.sources["regulated_voltage"], strict=True))
        volts = dict.fromkeys(self.graph, 1 + 0j)
        for _ in range(12):
            current = dict.fromkeys(self.graph, 0j)
            for load in self.loads:
                mva = cmath.rect(load["peak_kw"] / load["power_factor"] / 1000, np.arccos(load["power_factor"]))
                current[load["node"]] += (mva / volts[load["node"]]).conjugate()
            for above, below, part in reversed(edges):
                current[above] += current[below] * (self.ratio(part, below) if part else 1)
            for above, below, part in edges:
                if part is None:
                    volts[below] = held[below]
                    continue
                ohms = complex(part["resistance_ohm"], part["reactance_ohm"])
                drop = current[below] * ohms / part["voltage_kv"] ** 2 if ohms else 0
                volts[below] = volts[above] * self.ratio(part, below) - drop
                if part["regulated_voltage"] > 0:
                    volts[below] = part["regulated_voltage"]
        return {node: abs(volt) for node, volt in volts.items()}

    @staticmethod
    def ratio(part, below):
        return part["voltage_ratio"] if below == part["to"] else 1 / part["voltage_ratio"]


def nodes(bus, phases):
    return ".".join(map(str, (bus, *phases)))


def unbalanced_feeder(seed):
    """Laterals, neutrals, open and closed loops; with an odd seed also loops and banks of unlike phases."""
    rng, is_tangled = random.Random(seed), seed % 2
    script, phases_at = ["new circuit.t bus1=b0 basekv=11"], [(1, 2, 3)]

    def some(phases):
        return tuple(sorted(rng.sample(phases, rng.randint(1, len(phases)))))

    def line(one, other, phases, state=""):
        ends = [nodes(f"b{bus}", phases) for bus in rng.sample((one, other), 2)]
        name = f"line.l{len(script)}"
        script.append(f"new {name} phases={len(phases)} bus1={ends[0]} bus2={ends[1]} {UNCOUPLED}")
        script.append(state.format(name))

    for bus in range(1, 9):
        above = rng.randrange(bus)
        phases = rng.choice([phases_at[above], phases_at[above], some(phases_at[above])])
        for unit in [(phase,) for phase in phases] if is_tangled and rng.random() < 0.2 else [phases]:
            line(above, bus, unit)
        if rng.random() < 0.3:
            script.append(f"new reactor.n{bus} phases=1 bus1=b{above}.4 bus2=b{bus}.4 r=1 x=1")
        phases_at.append(phases)
    for _ in range(3):
        one, other = rng.sample(range(len(phases_at)), 2)
        opening = rng.choice(["", "", "open {} 1", "disable {}"])
        if is_tangled:
            line(one, other, some((1, 2, 3)), opening)
        elif len(phases_at[one]) == len(phases_at[other]) == 3:
            line(one, other, (1, 2, 3), opening)
    for bus, phases in enumerate(phases_at):
        for number, needed in enumerate([some(phases), (rng.randint(1, 3),)]):
            script.append(f"new load.{bus}_{number} phases={len(needed)} bus1={nodes(f'b{bus}', needed)} kv=11 model=2")
    return script


@pytest.fixture(scope="module")
def opendss():
    engine = DSS.NewContext()

    def solve(script):
        engine.Text.Commands(["clear", *"\n".join(script).splitlines(), "solve"])
        return engine.ActiveCircuit

    return solve


def lit(circuit):
    """The loads that have a voltage on all their phases."""
    return {
        load.Name
        for load in circuit.Loads
        if min(circuit.ActiveCktElement.VoltagesMagAng[: 2 * load.Phases : 2]) > 3000
    }


def imported(tmp_path, script):
    (tmp_path / "master.dss").write_text("\n".join(script))
    return gw.from_opendss(tmp_path / "master.dss")


@pytest.mark.parametrize("seed", range(30))
def test_the_same_loads_are_dark_as_in_opendss(tmp_path, opendss, seed):
    script = unbalanced_feeder(seed)
    study = imported(tmp_path, script)
    graph = Graph(study)
    is_exact = not study.assumptions["text"].str.contains("in series|cut open").any()
    assert is_exact or seed % 2
    circuit = opendss(script)
    assert graph.supplied_without(None) == lit(circuit)
    for name in [line.split()[1] for line in script if line.startswith(("new line", "new reactor"))]:
        if f"disable {name}" in script or f"open {name} 1" in script:
            continue
        circuit.SetActiveElement(name)
        circuit.ActiveCktElement.Open(1, 0)
        circuit.Solution.Solve()
        ours, theirs = graph.supplied_without(name.capitalize()), lit(circuit)
        circuit.SetActiveElement(name)
        circuit.ActiveCktElement.Close(1, 0)
        # Where phases are put in series, and that is said, the study may be darker but never brighter.
        assert ours == theirs if is_exact else ours <= theirs, name


def switched_network(seed):
    rng, net = random.Random(seed), pp.create_empty_network()
    pp.create_buses(net, 11, [110, 10, *[20] * 9], in_service=[True, seed % 2, *[True] * 8, seed % 3])
    pp.create_ext_grid(net, 0)
    pp.create_transformer3w(net, 0, 2, 1, "63/25/38 MVA 110/20/10 kV", name="three")
    pp.create_transformer(net, 0, 3, "25 MVA 110/20 kV", name="two", in_service=rng.random() < 0.7)
    pairs = [(rng.randrange(2, bus), bus) for bus in range(4, 11)] + [rng.sample(range(2, 11), 2) for _ in range(3)]
    states = [rng.random() < 0.9 for _ in pairs]
    names = [f"l{number}" for number in range(len(pairs))]
    pp.create_lines(net, *zip(*pairs, strict=True), 2, "48-AL1/8-ST1A 20.0", name=names, in_service=states)
    for line in rng.sample(range(len(pairs)), 4):
        pp.create_switch(net, rng.choice(pairs[line]), line, "l", closed=rng.random() < 0.6)
    pp.create_switch(net, 2, 3, "b", closed=rng.random() < 0.5)
    pp.create_loads(net, range(11), 0.1, name=[f"load {bus}" for bus in range(11)])
    return net


@pytest.mark.parametrize("seed", range(5))
def test_the_same_loads_are_dark_as_in_pandapower(seed):
    net = switched_network(seed)
    graph = Graph(gw.from_pandapower(net))

    def supplied():
        return {f"load {bus}" for bus in set(net.bus.index[net.bus.in_service]) - unsupplied_buses(net)}

    assert graph.supplied_without(None) == supplied()
    for table in (net.line, net.trafo):
        for index in table.index[table.in_service]:
            table.loc[index, "in_service"] = False
            assert graph.supplied_without(table.name[index]) == supplied()
            table.loc[index, "in_service"] = True


def test_voltages_agree_with_pandapower():
    net = networks.create_cigre_network_mv()
    tertiary, low = pp.create_bus(net, 10, name="tertiary"), pp.create_bus(net, 21, name="low")
    pp.create_transformer3w(net, 0, low, tertiary, "63/25/38 MVA 110/20/10 kV", tap_pos=2)
    pp.create_loads(net, [tertiary, low], [9, 6], q_mvar=[4, 1])
    net.trafo[["tap_side", "tap_changer_type"]] = [["hv", "Ratio"], ["lv", "Ratio"]]
    net.trafo[["tap_neutral", "tap_pos", "tap_step_percent"]] = [0.0, -2.0, 1.5]
    net.line["c_nf_per_km"] = net.trafo3w["i0_percent"] = net.trafo3w["pfe_kw"] = 0.0
    # A star's leg of negative reactance has no place in a study.
    net.trafo3w[["vk_hv_percent", "vk_mv_percent", "vk_lv_percent"]] = [10.0, 8.0, 14.0]
    ours = Graph(gw.from_pandapower(net)).voltages()
    pp.runpp(net, numba=False)
    assert [ours[name] for name in net.bus.name] == pytest.approx(net.res_bus.vm_pu.tolist(), abs=2e-4)


@pytest.mark.parametrize(
    ("elements", "kv"),
    [
        ("new line.x bus1=a bus2=b linecode=c3 length=9\nnew load.l bus1=b kv=11 kw=2000 pf=0.9", 11),
        ("new line.x bus1=a.1.3 bus2=b.1.3 linecode=c2 length=9\nnew load.l phases=2 bus1=b.1.3 kv=11 kw=900", 11),
        ("new line.x bus1=a.2 bus2=b.2 linecode=c1 length=9000 units=m\nnew load.l ph=1 bus1=b.2 kv=6.35 kw=400", 11),
        (
            "new wiredata.w rac=0.4 runits=km gmrac=0.4 gmrunits=cm diam=1 radunits=cm\n"
            "new linegeometry.g nconds=3 nphases=3 cond=1 wire=w x=0 h=9 units=m cond=2 wire=w x=1 h=9 units=m\n"
            "~ cond=3 wire=w x=2 h=9 units=m\n"
            "new line.x bus1=a bus2=b geometry=g length=5 units=mi\nnew load.l bus1=b kv=11 kw=1500",
            11,
        ),
        (
            "new transformer.t buses=[a b] kvs=[11 0.42] kvas=[500 500] xhl=6 %loadloss=1.2 taps=[1.025 1]\n"
            "new load.l bus1=b kv=0.4 kw=400",
            0.4,
        ),
        (
            "new transformer.t phases=1 windings=3 buses=[a.1 m.1.0 m.0.2] kvs=[6.351 .12 .12] kvas=[25 25 25]\n"
            "~ %rs=[0.6 1.2 1.2] xhl=2.04 xht=2.04 xlt=1.36\n"
            "new line.x bus1=m.1.2 bus2=b.1.2 linecode=c2 length=0.03\nnew load.l phases=2 bus1=b.1.2 kv=0.208 kw=20",
            0.208,
        ),
        (
            "".join(
                f"new transformer.t{k} phases=1 buses=[a.{k} b.{k}] kvs=[6.351 .231] kvas=[99 99] taps=[1 1.02]\n"
                for k in (1, 2, 3)
            )
            + "new load.l bus1=b kv=0.4 kw=250",
            0.4,
        ),
        (
            "new transformer.t buses=[b a] kvs=[11 11] kvas=[5000 5000] numtaps=99\nnew load.l bus1=b kv=11 kw=2000\n"
            "new regcontrol.r transformer=t winding=1 vreg=124 ptratio=53 band=0.3",
            11,
        ),
    ],
)
def test_voltages_agree_with_opendss(tmp_path, opendss, elements, kv):
    script = [
        "new circuit.t bus1=a basekv=11 pu=1.02 mvasc3=1e8 mvasc1=1e8\nset voltagebases=[11 0.4 0.208]",
        "new linecode.c3 r1=0.3 x1=0.35 r0=0.6 x0=1.2 c1=0 c0=0 units=km",
        "new linecode.c2 nphases=2 rmatrix=[0.5|0.1 0.5] xmatrix=[0.6|0.25 0.6] cmatrix=[0|0 0] units=km",
        "new linecode.c1 nphases=1 rmatrix=[0.5] xmatrix=[0.6] cmatrix=[0] units=km",
        elements + "\nedit load.l vminpu=0.5 vmaxpu=1.5",
    ]
    circuit = opendss(script)
    circuit.SetActiveBus("b")
    theirs = np.mean(circuit.ActiveBus.VMagAngle[::2]) / (1000 * kv / 3**0.5)
    assert abs(theirs - 1.02) > 0.01
    assert Graph(imported(tmp_path, script)).voltages()["b"] == pytest.approx(theirs, abs=1.5e-3)
