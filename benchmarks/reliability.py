"""The analysis beside OpenDSS, and at size. Run: python -m benchmarks.reliability"""

import tempfile
from pathlib import Path

import numpy as np
import opendssdirect as dss

import gridworth as gw
from benchmarks.networks import meshed, paired_feeders, radial
from benchmarks.timing import fastest, whole_command
from gridworth.network.outages.build import build_model
from gridworth.reliability.evaluation import Evaluator


def opendss_script(tables):
    """The radial network, with a fuse on the line that follows each of ours."""
    components, loads = tables["components"], tables["loads"]
    fuses = components[components["kind"] == "fuse"]
    before_fuse = dict(zip(fuses["to"], fuses["from"], strict=True))
    lines = ["clear", "new circuit.radial bus1=grid"]
    lines += ["new line.main bus1=grid bus2=bus faultrate=0.01 pctperm=100 repair=4 length=1"]
    lines += ["new relay.main monitoredobj=line.main", "new energymeter.head element=line.main"]
    for line in components[components["kind"] == "line"].to_dict("records"):
        name, start = line["id"], before_fuse.get(line["from"], line["from"])
        rates = f"faultrate={line['failure_rate']} pctperm=100 repair={line['repair_hours']} length=1"
        lines.append(f"new line.{name} bus1={start} bus2={line['to']} {rates}")
        if line["from"] in before_fuse:
            lines.append(f"new fuse.{name} monitoredobj=line.{name}")
    lines += [f"new load.{x.id} bus1={x.node} kw={x.average_kw} numcust={x.customers}" for x in loads.itertuples()]
    return lines


def beside_opendss(sections=10_000):
    tables = radial(sections)
    script, seconds = opendss_script(tables), []
    for _ in range(5):
        dss.Text.Commands(script)
        seconds.append(fastest(lambda: dss.Text.Commands(["makebuslist", "relcalc"]), 1)[0])
    dss.Meters.First()
    ours, result = fastest(lambda: gw.assess(gw.Study(**tables), order=1), 20)
    np.testing.assert_allclose([result.system.saifi, result.system.saidi], [dss.Meters.SAIFI(), dss.Meters.SAIDI()])
    print(f"Radial, {sections:,} sections: OpenDSS {min(seconds) * 1e3:.1f} ms, from frames {ours * 1e3:.1f} ms")
    print(f"  {min(seconds) / ours:.1f} times as fast, with the same SAIFI and SAIDI")
    study = gw.Study(**tables)
    print(f"  from a checked study: {min(seconds) / fastest(lambda: gw.assess(study, order=1), 20)[0]:.1f} times")


def new_rates():
    for name, tables, order in (("radial 10,000", radial(10_000), 1), ("paired 100,000", paired_feeders(100_000), 2)):
        study = gw.Study(**tables)
        building, evaluator = fastest(lambda study=study, order=order: Evaluator(build_model(study, order)))
        rate = evaluator.model.causes.rate * 1.1
        evaluating = fastest(lambda evaluator=evaluator, rate=rate: evaluator.loads(rate))[0]
        print(f"New rates, {name}: {evaluating * 1e3:.2f} ms, {building / evaluating:.1f} times as fast as building")


def at_size(folder):
    before = None
    for components in (10_000, 100_000, 1_000_000):
        gw.write_study(gw.Study(**paired_feeders(components)), folder / str(components))
        seconds, memory, status = whole_command("assess", folder / str(components), "--json")
        assert status == 0
        growth = f" ({seconds / before[0]:.1f} and {memory / before[1]:.1f} times as much)" if before else ""
        print(f"Paired feeders, {components:,} components: {seconds:.1f} s, {memory:.2f} GB{growth}")
        before = seconds, memory
    chain = gw.Study(**radial(100_000, depth=100_000))
    print(f"A chain 100,000 deep, order 1: {fastest(lambda: gw.assess(chain, order=1), 1)[0]:.2f} s")
    for side in (30, 100):
        gw.write_study(gw.Study(**meshed(side)), folder / f"mesh{side}")
        for order in (1, 2, 3):
            seconds, _, status = whole_command("assess", folder / f"mesh{side}", "--order", order)
            assert status == 0
            print(f"Mesh {side} x {side}, order {order}: {seconds:.1f} s")


if __name__ == "__main__":
    gw.assess(gw.read_study("example:urban"), order=3)
    beside_opendss()
    new_rates()
    with tempfile.TemporaryDirectory() as scratch:
        at_size(Path(scratch))
