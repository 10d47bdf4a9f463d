// The view of the network: the diagram, and how it is coloured.

import { Diagram } from "../../report/assets/diagram-canvas.js";
import { make } from "../../report/assets/diagram-elements.js";
import { showDetails } from "./details.js";
import { baseline, current, money } from "./figures.js";
import { byId, ranking as askForRanking, shared, view } from "./server.js";

const [GAINS, LOSES, CHANGED] = ["#1f83d6", "#d9480f", "#7a3fc4"];
const DISTINCT = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#4b0d3a", "#8a6d00"];

/** What is drawn. `ranking` comes after the rest, once `rank` is called. */
const drawn = { diagram: null, network: null, ranking: null, isAfterChange: false, rank };
let [asked, ranked, opened, wantedOverlay] = [null, null, null, null];

const colourings = {
  potential: ["what each component costs", (ranking) => [`Customers' cost, ${money(" a year")}`, ranking.potential]],
  saidi: ["each component's part of SAIDI", (ranking) => ["Part of SAIDI, minutes a year", ranking.saidi_potential.map((hours) => 60 * hours)]],
  rate: ["failure rate", (ranking) => ["Failures a year", ranking.failure_rate]],
  loads: ["each load's hours without supply"],
  feeder: ["each load's feeder"],
  changes: ["your changes, and who gains"],
};
const choice = make("select", { onchange: () => { drawn.diagram.highlight(null); colour(); } }, Object.entries(colourings).map(([key, [text]]) => make("option", { value: key }, text)));

async function rank() {
  if (ranked === drawn.network) return;
  ranked = drawn.network;
  const ranking = await askForRanking();
  if (ranking.version !== drawn.network.version) return;
  drawn.ranking = ranking;
  colour();
  document.dispatchEvent(new Event("ranked"));
}

function colour() {
  const { diagram, network, ranking } = drawn;
  if (choice.value === "loads") diagram.colourByValue("Hours without supply a year", network.loads.outage_hours, "loads");
  else if (choice.value === "feeder") {
    const colours = new Map([...new Set(network.loads.feeder)].map((name, at) => [name, DISTINCT[at % DISTINCT.length]]));
    diagram.colourByGroup(colours.size > DISTINCT.length ? "Feeders; the colours repeat" : "Feeder", colours.size > DISTINCT.length ? [] : [...colours], () => null, (load) => colours.get(network.loads.feeder[load]));
  } else if (choice.value === "changes") {
    const [touched, { id }] = [new Set(network.touched), network.diagram.components];
    const [now, before] = [network.loads.outage_hours, network.loads_before.outage_hours];
    const ofLoad = (load) => (before[load] === null || Math.abs(now[load] - before[load]) <= 1e-3 * before[load] ? null : now[load] < before[load] ? GAINS : LOSES);
    diagram.colourByGroup("Since it was opened", [["changed", CHANGED], ["fewer hours without supply", GAINS], ["more hours", LOSES]], (index) => (touched.has(id[index]) ? CHANGED : null), ofLoad);
  } else if (ranking) diagram.colourByValue(...colourings[choice.value][1](ranking));
  else {
    diagram.colourByGroup("Working out the colours…", [], () => null);
    rank();
  }
}

/** Go to the network, and point out these places: each is a table, an id and what is done there. */
export function showOnDiagram(title, ids) {
  wantedOverlay = { title, ids };
  location.hash = "network";
}

function showWanted() {
  if (!wantedOverlay) return;
  const [{ title, ids }, { diagram }] = [wantedOverlay, drawn];
  const colours = new Map([...new Set(ids.map(([, , work]) => work))].map((work, at) => [work, DISTINCT[at % DISTINCT.length]]));
  const marks = ids.map(([table, id, work]) => ({ ...diagram.scene.named(table, id), colour: colours.get(work) })).filter((mark) => mark.table);
  wantedOverlay = null;
  diagram.select(null);
  diagram.highlight({ title, entries: [...colours].slice(0, DISTINCT.length), marks });
  diagram.reveal(marks);
}

export async function showNetwork(state) {
  if (!drawn.diagram) {
    drawn.diagram = new Diagram(byId("diagram"), { wheelZooms: true, onSelect: () => showDetails(Object.assign(drawn, { isAfterChange: false })) });
    drawn.diagram.tools.append(make("label", { class: "colouring" }, "Colour by ", choice));
  }
  if (asked === state.version) return drawn.network?.version === asked && showWanted();
  asked = state.version;
  const network = await view("network").catch((error) => {
    asked = null;
    throw error;
  });
  if (state.version !== shared.state.version) return void (asked = asked === state.version ? null : asked);
  const [isNew, isChanged] = [opened !== state.steps[0].number, current() !== baseline()];
  if (isChanged && network.touched.length) choice.value = "changes";
  else if (isNew || choice.value === "changes") choice.value = current().system.interruption_cost ? "potential" : "saidi";
  opened = state.steps[0].number;
  Object.assign(drawn, { network, ranking: null, isAfterChange: isChanged });
  drawn.diagram.show(network.diagram, isNew);
  colour();
  showWanted();
  await showDetails(drawn);
}
