"use strict";
// The page's own copy of the circuit. Nodes come after their children; see explorer.py for kinds.
const data = JSON.parse(document.getElementById("data").textContent);
const { kinds, tested, first, children, root, names, chances, isQuery, isDiagram } = data;
const byId = (id) => document.getElementById(id);
const HELP =
  `Click ${isQuery ? "an edge" : "a variable"} to switch it, and point at a node to see what it ` +
  "means. By keyboard: Tab to a drawing, move with the arrows, and switch with Space or Enter.";

const world = Uint8Array.from(data.world);
const tally = { worlds: 0, hits: 0 };
let values, described, pointed;

function evaluate(truth) {
  const value = new Uint8Array(kinds.length);
  for (let node = 0; node < kinds.length; node++) {
    const kind = kinds[node];
    if (kind === "d") {
      value[node] = value[children[first[node] + truth[tested[node]]]];
    } else if (kind === "p" || kind === "n") {
      value[node] = truth[tested[node]] ^ (kind === "n");
    } else {
      const neutral = kind === "a" ? 1 : 0;
      let wire = first[node];
      while (wire < first[node + 1] && value[children[wire]] === neutral) wire++;
      value[node] = wire === first[node + 1] ? neutral : 1 - neutral;
    }
  }
  return value;
}

// An accepting path or a proof tree, as the ids of its shapes, and the variables that it sets true.
function proof() {
  const ids = new Set(), used = new Set(), pending = values[root] ? [root] : [];
  while (pending.length) {
    const node = pending.pop();
    if (ids.has(`n${node}`)) continue;
    ids.add(`n${node}`);
    if ((kinds[node] === "d" || kinds[node] === "p") && world[tested[node]]) used.add(tested[node]);
    for (let at = 0; at < first[node + 1] - first[node]; at++) {
      const child = children[first[node] + at];
      if (kinds[node] === "d" ? at !== world[tested[node]] : !values[child]) continue;
      ids.add(`w${node}_${at}`).add(`l${node}_${at}`);
      pending.push(child);
      if (kinds[node] !== "a") break;
    }
  }
  return { ids, used };
}

// A query is monotone, so a proof's edges hold a match, and what cannot be spared is one.
function minimal(edges) {
  const truth = new Uint8Array(world.length);
  for (const edge of edges) truth[edge] = 1;
  for (const edge of [...edges]) {
    truth[edge] = 0;
    if (evaluate(truth)[root]) edges.delete(edge);
    else truth[edge] = 1;
  }
  return edges;
}

function refresh() {
  values = evaluate(world);
  const { ids, used } = proof();
  const match = isQuery ? minimal(used) : used;
  switches.forEach((shape, variable) => {
    shape.setAttribute("aria-checked", Boolean(world[variable]));
    shape.classList.toggle("off", !world[variable]);
    shape.classList.toggle("lit", match.has(variable));
  });
  for (const shape of nodes) {
    shape.classList.toggle("off", !isDiagram && !values[shape.dataset.node]);
    shape.classList.toggle("lit", ids.has(shape.id));
  }
  for (const shape of wires) {
    const [node, at] = shape.id.slice(1).split("_").map(Number);
    const isOn = isDiagram
      ? kinds[node] !== "d" || world[tested[node]] === at
      : Number.isNaN(at) || values[children[first[node] + at]];
    shape.classList.toggle("off", !isOn);
    shape.classList.toggle("lit", ids.has(shape.id));
  }
  const edges = [...match].map((edge) => names[edge]).join(", ");
  byId("verdict").textContent = isQuery
    ? values[root] ? `A match: ${edges || "it needs no edge"}` : "No match"
    : values[root] ? "True" : "False";
  byId("estimate").textContent = estimateText();
  describe(described);
}

function estimateText() {
  const { worlds: n, hits } = tally;
  if (!n) return "None drawn yet";
  // Wilson's interval stays honest when there are few hits, or none.
  const z2 = 1.96 ** 2, middle = (hits + z2 / 2) / (n + z2);
  const half = Math.sqrt(z2 * ((hits * (n - hits)) / n + z2 / 4)) / (n + z2);
  // Near 1, it is the gap that has the digits worth keeping.
  const short = (x) =>
    Number(x > 0.99 ? (1 - (1 - x).toPrecision(2)).toFixed(12) : x.toPrecision(3));
  const [low, high] = [hits ? middle - half : 0, hits < n ? middle + half : 1].map(short);
  const count = `${hits.toLocaleString("en")} of ${n.toLocaleString("en")}`;
  return `${count} = ${short(hits / n)} (95%: ${low} to ${high})`;
}

function drawWorlds(count) {
  for (let drawn = 0; drawn < count; drawn++) {
    chances.forEach((chance, variable) => (world[variable] = Math.random() < chance));
    tally.worlds++;
    tally.hits += evaluate(world)[root];
  }
}

function variableOf(shape) {
  return "node" in shape.dataset ? tested[shape.dataset.node] : Number(shape.dataset.variable);
}

function describe(shape) {
  described = shape;
  for (const old of pointed ?? []) old.classList.remove("pointed");
  if (!shape) {
    byId("meaning").textContent = HELP;
    return;
  }
  const variable = variableOf(shape), isNode = "node" in shape.dataset;
  const others = isNode ? [switches[variable]] : nodes.filter((n) => variableOf(n) === variable);
  pointed = [shape, ...others].filter(Boolean);
  for (const other of pointed) other.classList.add("pointed");
  const isTrue = isNode ? values[shape.dataset.node] : world[variable];
  const [yes, no] = isNode || !isQuery ? ["true", "false"] : ["present", "absent"];
  byId("meaning").textContent =
    `${shape.getAttribute("aria-label")}\nIn this world it is ${isTrue ? yes : no}.`;
}

function flip(shape) {
  const variable = variableOf(shape);
  if (variable >= 0) world[variable] ^= 1;
  refresh();
}

// Each drawing is one stop for Tab, and the arrows move within it.
function activate(shapes) {
  shapes.forEach((shape, at) => {
    const title = shape.querySelector("title");
    if (title) shape.setAttribute("aria-label", title.textContent);
    title?.remove();
    shape.setAttribute("tabindex", at ? -1 : 0);
    shape.addEventListener("click", () => flip(shape));
    shape.addEventListener("mouseenter", () => describe(shape));
    shape.addEventListener("mouseleave", () => describe(null));
    shape.addEventListener("blur", () => describe(null));
    shape.addEventListener("focus", () => {
      for (const other of shapes) other.setAttribute("tabindex", other === shape ? 0 : -1);
      describe(shape);
    });
    shape.addEventListener("keydown", (event) => {
      const step = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 }[event.key];
      if (step) shapes.at((at + step) % shapes.length).focus();
      else if (event.key === " " || event.key === "Enter") flip(shape);
      else return;
      event.preventDefault();
    });
  });
}

function makeSwitch(name, variable) {
  let shape = byId(`e${variable}`);
  if (shape) {
    // A line is too thin to hit, so a wide invisible one lies under it.
    const line = shape.querySelector("path"), target = line.cloneNode();
    target.classList.add("target");
    line.before(target);
  } else {
    shape = byId("graph").appendChild(document.createElement("button"));
    shape.textContent = name;
    shape.setAttribute("aria-label", `${name}: probability ${data.chanceTexts[variable]}`);
  }
  shape.setAttribute("role", "switch");
  shape.dataset.variable = variable;
  return shape;
}

const switches = names.map(makeSwitch);
const wires = [...byId("circuit").querySelectorAll(".edge[id^=w]")];
const nodes = Object.entries(data.shapes).map(([id, node]) => {
  byId(id).dataset.node = node;
  byId(id).setAttribute("role", "button");
  return byId(id);
});
activate(switches);
activate(nodes);

// A drawing shrinks to fit, but not so far that it cannot be read; then it scrolls.
for (const svg of document.querySelectorAll("figure svg")) {
  const { width, height } = svg.viewBox.baseVal;
  Object.assign(svg.style, { minWidth: `${0.55 * width}px`, minHeight: `${0.55 * height}px` });
}

const actions = {
  random: () => drawWorlds(1),
  many: () => drawWorlds(1000),
  all: () => world.fill(1),
  none: () => world.fill(0),
  clear: () => Object.assign(tally, { worlds: 0, hits: 0 }),
};
for (const [id, action] of Object.entries(actions)) {
  byId(id).addEventListener("click", () => {
    action();
    refresh();
  });
}
document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || !/^[a-z]$/i.test(event.key)) return;
  document.querySelector(`[aria-keyshortcuts=${event.key.toUpperCase()}]`)?.click();
});
refresh();
