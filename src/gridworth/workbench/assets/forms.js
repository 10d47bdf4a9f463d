// The forms for the changes that are made on the diagram.

import { figure, make } from "../../report/assets/diagram-elements.js";
import { duration } from "../../report/assets/diagram-switching.js";
import { button, fill, money, showIndices } from "./figures.js";
import { act, byId, shared, view } from "./server.js";

const SWITCHES = ["breaker", "recloser", "fuse", "disconnector"];
const OFFERED = "#7a3fc4";

/** The changes that suit a component, or the node of a load or a source. */
export function changesFor({ id, kind, normally_open: isOpen, ends }) {
  return [
    isOpen && ["move_open_point", "Move the open point"],
    ends.length === 2 && !SWITCHES.includes(kind) && ["add_switch", "Add a switch"],
    ["add_tie", "Add a tie"],
    kind === "line" && ["bury", "Bury the line"],
    id && ["change_rate", SWITCHES.includes(kind) ? "Change rate or times" : "Change the rate"],
  ].filter(Boolean);
}

const field = (text, control) => make("label", {}, text, control);
const options = (name, pairs) => make("select", { name }, pairs.map(([value, text]) => make("option", { value }, text)));
const amount = (name, value, required = false) => make("input", { name, type: "number", min: 0, step: "any", value: value == null ? null : Number(value.toPrecision(6)), required });
const hint = (text = "") => make("p", { class: "soft" }, text);
const endsOf = ({ ends }) => options("node", ends.map((node, at) => [node, ends.length > 1 ? `${node} (${at ? "far" : "supply"} end)` : node]));

function describe(type) {
  const rates = [type.failure_rate && `${figure(type.failure_rate)} times a year`, type.failure_rate_per_km && `${figure(type.failure_rate_per_km)} times a km and year`].filter(Boolean);
  const fails = rates.length ? `fails ${rates.join(" plus ")}${type.repair_hours ? `, for ${duration(type.repair_hours)}` : ""}` : "is taken never to fail";
  const operated = SWITCHES.includes(type.kind) ? `is operated ${type.switching_hours === null ? "in the study's switching time" : `within ${duration(type.switching_hours)}`}, and ` : "";
  return `This ${type.kind} ${operated}${fails}.`;
}

/** A choice of types with a line on the chosen one. `onChoice` gets that type, or undefined for one of `others`. */
function typeChoice(text, name, types, onChoice = () => {}, others = []) {
  const [select, told] = [options(name, [...types.map(({ type }) => [type, type]), ...others]), hint()];
  select.onchange = () => {
    const type = types.find((each) => each.type === select.value);
    told.textContent = type ? describe(type) : "";
    onChoice(type);
  };
  select.onchange();
  return [field(text, select), told];
}

const priceOf = (type, length) => (type?.cost === undefined || (type.cost_per_km && length === null) ? "" : Math.round(type.cost + type.cost_per_km * length));

/** Shows these fields only while they count. A disabled field is neither checked nor sent. */
function showOnlyIf(isShown, fields) {
  for (const label of fields) label.hidden = label.lastElementChild.disabled = !isShown;
}

const FORMS = {
  add_switch: (about, { network }, cost) => [
    ...typeChoice("Switch", "type", network.equipment.switches, (type) => (cost.value = priceOf(type, about.length_km))),
    field("Where", endsOf(about)),
  ],

  add_tie(about, { network, diagram }) {
    const [far, length] = [make("input", { name: "to_node", required: true, autocomplete: "off", placeholder: "Click a dot on the diagram, or type a node" }), field("Length, km", amount("length_km", null, true))];
    const start = endsOf(about);
    const mark = () => {
      const marks = [[start.value, "from"], [far.value, "to"]].flatMap(([id, badge]) => (diagram.scene.named("nodes", id) ? { ...diagram.scene.named("nodes", id), colour: OFFERED, badge } : []));
      diagram.highlight({ title: "Click the node at the tie's other end", marks });
    };
    start.selectedIndex = about.ends.length - 1;
    start.onchange = far.oninput = mark;
    diagram.pick("nodes", (node) => {
      far.value = node.id;
      mark();
      far.focus();
    });
    mark();
    const lines = [...network.equipment.lines].sort((a, b) => (b.type === about.type) - (a.type === about.type));
    return [
      field("From", start), field("To", far),
      ...typeChoice("Open switch", "type", network.equipment.switches.filter(({ kind }) => kind !== "fuse").sort((a, b) => (b.kind === "disconnector") - (a.kind === "disconnector"))),
      ...typeChoice("Line to it, whose faults count", "line_type", lines, (type) => showOnlyIf(type, [length]), [["", "none, or one that never fails"]]), length,
      field("Rating, kW (optional; else the type's, if any)", amount("capacity_kw")),
    ];
  },

  move_open_point(about, { diagram }) {
    const others = about.other_open_points;
    if (!others.length) return [make("p", { class: "caution" }, "There is no closed switch on a loop through this one. Add a switch first, where the open point should be.")];
    const select = options("open", others.map((id) => [id, id]));
    select.onchange = () => {
      const marks = others.map((id) => ({ ...diagram.scene.named("components", id), colour: OFFERED, badge: id === select.value ? "opens" : null }));
      diagram.highlight({ title: "Click the switch to open instead", entries: [["can take its place", OFFERED]], marks });
    };
    diagram.pick("components", ({ id }) => {
      if (!others.includes(id)) return;
      select.value = id;
      select.onchange();
      select.focus();
    });
    select.onchange();
    diagram.reveal([about.id, ...others].map((id) => diagram.scene.named("components", id)));
    return [field(`Close ${about.id}, and open`, select), hint("Pick from the list, or click a marked switch. Check loading, voltage and protection in the new normal state yourself.")];
  },

  bury(about, { network }, cost) {
    const own = [field(`Failures a year (now ${figure(about.failure_rate)})`, amount("failure_rate", null, true)), field(`Repair, hours (now ${figure(about.repair_hours)})`, amount("repair_hours", null, true))];
    const cables = network.equipment.lines.filter((type) => type.kind === "cable" && (about.length_km !== null || !type.failure_rate_per_km));
    const choose = (type) => {
      showOnlyIf(!type, own);
      cost.value = priceOf(type, about.length_km);
    };
    return [...typeChoice("Cable", "type", cables, choose, [["", "with figures of my own"]]), ...own, hint("The line's old rates go, with its temporary faults and its age.")];
  },

  change_rate: (about) => [
    field("Failures a year", amount("failure_rate", about.failure_rate)),
    field("Repair, hours", amount("repair_hours", about.repair_hours)),
    SWITCHES.includes(about.kind) && field("Switching, hours (0.1 for remote control)", amount("switching_hours", about.switching_hours)),
  ],
};

/** In place of the details, until it is sent or `onCancel` is called. */
export function showForm(name, about, drawn, onCancel) {
  const [cost, refusal, text] = [amount("cost"), make("p", { class: "refusal", role: "alert" }), new Map(changesFor(about)).get(name)];
  drawn.diagram.highlight(null);
  const fields = FORMS[name](about, drawn, cost);
  const cancel = () => {
    drawn.diagram.highlight(null);
    onCancel();
  };
  const send = async (event) => {
    event.preventDefault();
    // A figure that was only shown, and so rounded, is not a change.
    const filled = [...new FormData(form)].filter(([key, value]) => name !== "change_rate" || value !== form.elements[key].defaultValue);
    submit.disabled = true;
    const asked = { change: name, component: about.id ?? "", ...Object.fromEntries(filled) };
    refusal.textContent = "";
    try {
      if (shared.state.is_slow) {
        showIndices(await view("estimate", asked));
        interim.textContent = "The figures marked ≈ are a first estimate, from single faults. Overlapping faults are being worked out.";
      }
      await act("change", asked);
      byId("details").focus();
    } catch (error) {
      showIndices();
      [refusal.textContent, interim.textContent, submit.disabled] = [error.message, "", false];
      submit.focus();
    }
  };
  const interim = make("p", { class: "caution", role: "status" });
  const submit = make("button", { class: "primary", disabled: !fields.some((part) => part?.tagName === "LABEL") }, "See the effect");
  const form = make("form", { onsubmit: send, onkeydown: ({ key }) => key === "Escape" && cancel() },
    make("h2", {}, `${text}: ${about.id ?? about.ends[0]}`), fields,
    name !== "move_open_point" && field(`Cost, ${money()} (optional, for the payback)`, cost),
    refusal, interim, make("div", { class: "tools" }, submit, button("Cancel", cancel)));
  fill(byId("details"), form);
  form.querySelector("input:enabled, select, button:enabled").focus();
}
