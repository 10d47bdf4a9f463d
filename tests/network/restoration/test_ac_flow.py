"""The plans for a real grid, carried out in pandapower and checked by its AC flow."""

import pytest

import gridworth as gw
from gridworth.reliability.switching import switching_plans

pp = pytest.importorskip("pandapower")
networks = pytest.importorskip("pandapower.networks")
topology = pytest.importorskip("pandapower.topology")
nx = pytest.importorskip("networkx")


@pytest.mark.filterwarnings("ignore")
def test_each_line_of_mv_oberrhein():
    net = networks.mv_oberrhein()
    study = gw.from_pandapower(net).replace(settings={"min_voltage": 0.95})
    normal, reasons, tried = net.switch["closed"].copy(), set(), set()
    for line, plan in zip(net.line.index, switching_plans(study, net.line["name"]), strict=True):
        net.switch["closed"], net.line["in_service"] = normal, net.line.index != line
        for step in plan.steps.itertuples():
            net.switch.loc[net.switch["name"].isin(step.open), "closed"] = False
            net.switch.loc[net.switch["name"].isin(step.close), "closed"] = True
        graph = topology.create_nxgraph(net)
        graph.add_edges_from(("grid", bus) for bus in net.ext_grid["bus"])
        live = nx.node_connected_component(graph, "grid")
        assert nx.is_tree(graph.subgraph(live))
        assert set(net.load["name"][~net.load["bus"].isin(live)]) == set(plan.waiting)
        reasons |= set(plan.reasons["reason"])
        if (state := frozenset(graph.subgraph(live).edges)) not in tried:
            tried.add(state)
            pp.runpp(net, numba=False)
            assert max(net.res_line["loading_percent"].max(), net.res_trafo["loading_percent"].max()) <= 101
            assert net.res_bus["vm_pu"][net.load["bus"]].min() >= 0.945
    assert {"rating", "voltage"} <= reasons
