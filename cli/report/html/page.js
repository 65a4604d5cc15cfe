// The list of groups and the selected group's details. Text from inputs only ever becomes a text node.

/**
 * @typedef {Object} Entry
 * @property {Object} group As in `triage --format json`.
 * @property {string} headline
 * @property {string[][]} rows Labels and texts about the group, and in `example_rows` about its representative.
 * @property {string[][]} example_rows
 * @property {Array<[?number, number]>} crashes A time and an index into `setups` for each of the group's sources.
 */

/** @type {{summary: string, errors: Object[], setups: Object[], groups: Entry[]}} */
const data = JSON.parse(document.getElementById("data").textContent);
const rowsAtOnce = 100;
const view = { sort: "count", descending: true, limit: rowsAtOnce, selected: data.groups[0] };

/** @type {(selector: string) => HTMLElement} */
const $ = (selector) => document.querySelector(selector);

/** @type {(tag: string, className: string, ...children: (Node|string)[]) => HTMLElement} */
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

/** @type {(entry: Entry) => string} */
function searchText({ group }) {
  const names = [...group.gpus, ...group.drivers, ...group.builds].map((tally) => tally.name);
  return [group.signature.text, group.signature.id, ...Object.values(group.known ?? {}), ...names].join(" ").toLowerCase();
}

/** @type {() => Entry[]} */
function visibleGroups() {
  const words = $("#search").value.toLowerCase().split(/\s+/);
  const matches = (/** @type {Entry} */ entry) =>
    ["", entry.group.class].includes($("#class").value) && ["", entry.group.status].includes($("#status").value) &&
    words.every((word) => (entry.search ??= searchText(entry)).includes(word));
  const key = (/** @type {Entry} */ { group }) => (view.sort === "signature" ? group.signature.text : group[view.sort] ?? "");
  const order = view.descending ? -1 : 1;
  return data.groups.filter(matches).sort((a, b) => order * (Number(key(a) > key(b)) - Number(key(a) < key(b))));
}

/** @type {(entry: Entry) => HTMLElement} */
function groupRow(entry) {
  const { group } = entry;
  const patterns = group.concentrations.map((found) => element("span", "badge pattern", `${found.attribute} ${found.value}`));
  const row = element("tr", entry === view.selected ? "selected" : "",
    element("td", "number", group.count.toLocaleString("en")),
    element("td", "", entry.headline, element("div", "code faint", group.signature.text.split(" | ").slice(1).join(" | ")),
            element("div", "", ...patterns)),
    element("td", "tight", element("span", `badge ${group.status}`, group.status), element("div", "faint", clipped(group.known?.ticket ?? "", 16))),
    element("td", "tight faint", group.last_seen?.slice(0, 10) ?? ""));
  row.tabIndex = 0;
  row.onclick = () => {
    view.selected = entry;
    $("#groups .selected")?.classList.remove("selected");
    row.classList.add("selected");
    drawCharts(visibleGroups());
    drawDetail();
    if ($("#detail").getBoundingClientRect().top < 0 || innerWidth <= 1000) $("#detail").scrollIntoView();
  };
  row.onkeydown = (event) => event.key === "Enter" && row.click();
  return row;
}

/** @type {(marker: Object) => boolean} */
function isRunning(marker) {
  return (marker.running ??= marker.state === "active" || marker.children.some(isRunning));
}

/**
 * A node's children are built when it is first opened, so a huge tree costs nothing until then.
 * @type {(label: Node, markers: Object[], open: boolean, isSuspect: (marker: Object) => boolean) => HTMLElement}
 */
function branch(label, markers, open, isSuspect) {
  const node = element("details", "", element("summary", "", label));
  const fill = () => {
    if (node.childElementCount > 1) return;
    const children = node.appendChild(element("div", "children"));
    for (const marker of markers) children.append(markerNode(marker, isSuspect));
  };
  node.ontoggle = fill;
  node.open = open;
  if (open) fill();
  return node;
}

/** @type {(marker: Object, isSuspect: (marker: Object) => boolean) => HTMLElement} */
function markerNode(marker, isSuspect) {
  const signs = { finished: "\u2713", active: "\u25cf", not_started: "\u25cb", unknown: "?" };
  const label = element("span", `${marker.state}${isSuspect(marker) ? " suspect" : ""}`, element("span", "state", signs[marker.state]), marker.name);
  label.title = marker.state.replace("_", " ");
  if (marker.detail) label.append(element("span", "faint", ` ${marker.detail}`));
  return marker.children.length > 0 ? branch(label, marker.children, isRunning(marker), isSuspect) : element("div", "leaf", label);
}

/** @type {(report: Object) => HTMLElement[]} */
function markerTrees(report) {
  return report.queues.filter((queue) => queue.markers.length > 0).map((queue) => {
    const isSuspect = (/** @type {Object} */ marker) => marker.state === "active" &&
      report.suspects.some((suspect) => suspect.name === marker.name && suspect.queue === queue.name && !suspect.generic);
    const label = element("span", "", queue.name ?? "Queue", element("span", "faint", ` ${queue.source}`));
    return element("div", "tree", branch(label, queue.markers, queue.markers.some(isRunning), isSuspect));
  });
}

/** @type {(rows: string[][]) => HTMLElement} */
function facts(rows) {
  return element("dl", "", ...rows.flatMap(([label, text]) => [element("dt", "", label), element("dd", "", text)]));
}

/** @type {(tag: string, className: string, texts: string[]) => HTMLElement} */
function list(tag, className, texts) {
  return element(tag, className, ...texts.map((text) => element("li", "", text)));
}

/** @type {() => void} */
function drawDetail() {
  const detail = $("#detail");
  detail.hidden = !view.selected;
  if (!view.selected) return;
  const { group, headline, rows, example_rows: exampleRows } = view.selected;
  const report = group.representative;
  const section = (/** @type {string} */ title, /** @type {Node[]} */ nodes) => (nodes.length > 0 ? [element("h3", "", title), ...nodes] : []);
  const quote = (/** @type {Object} */ item) =>
    `${(item.file ?? "").split(/[\\/]/).pop()}${item.line ? `:${item.line}` : ""}  ${item.text ?? item.message}`;
  const fault = report.fault && faultPicture(report.fault, detail.clientWidth - 32);
  const mostSources = 200;
  const sources = element("details", "", element("summary", "", `${group.count} in all`), list("ul", "code", group.sources.slice(0, mostSources)));
  if (group.count > mostSources) sources.append(element("p", "faint", `The first ${mostSources}; the json format has them all.`));

  detail.replaceChildren(
    element("h2", "", headline, " ", element("span", `badge ${group.status}`, group.status)),
    element("p", "", report.verdict.summary ?? "", element("span", "faint", ` (${report.verdict.confidence} confidence)`)),
    facts(rows),
    ...section("Markers", markerTrees(report)),
    ...section("Fault address", fault ? [fault] : []),
    ...section("Next steps", [list("ol", "", report.verdict.next_steps)]),
    ...section("Example", [facts([["Source", report.source], ["Signature", group.signature.id], ...exampleRows])]),
    ...section("Evidence", [list("ul", "code", [...report.verdict.evidence, ...report.diagnostics].map(quote))]),
    ...section("Sources", [sources]));
}

/** @type {(entries: Entry[]) => void} */
function drawCharts(entries) {
  const drivers = data.setups.map(({ vendor, driver }) =>
    driver ? `${vendor} ${driver.replace("AMD Software: Adrenalin Edition ", "")}`.trim() : "not recorded");
  const points = entries.flatMap((entry) => entry.crashes.map(([time, setup]) => ({ time, driver: drivers[setup], chosen: entry === view.selected })));
  $("#by-time").replaceChildren(timeChart(points, $("#by-time").clientWidth));
  $("#by-driver").replaceChildren(driverChart(points, $("#by-driver").clientWidth));
}

/** @type {() => void} */
function draw() {
  const entries = visibleGroups();
  if (!entries.includes(view.selected)) view.selected = entries[0];
  $("#groups tbody").replaceChildren(...entries.slice(0, view.limit).map(groupRow));
  $("#shown").textContent = `${Math.min(view.limit, entries.length)} of ${data.groups.length} groups shown`;
  $("#more").hidden = entries.length <= view.limit;
  for (const button of document.querySelectorAll("[data-sort]")) {
    button.parentElement.ariaSort = button.dataset.sort !== view.sort ? null : view.descending ? "descending" : "ascending";
  }
  drawCharts(entries);
  drawDetail();
}

document.documentElement.classList.toggle("dark", matchMedia("(prefers-color-scheme: dark)").matches);
$("#theme").onclick = () => document.documentElement.classList.toggle("dark");
$("#summary").textContent = data.summary;
$("#errors").hidden = data.errors.length === 0;
$("#errors summary").textContent = `Unreadable inputs: ${data.errors.length}`;
$("#errors ul").replaceWith(list("ul", "code", data.errors.slice(0, 1000).map((error) => `${error.source}: ${error.message}`)));
$("#class").append(...[...new Set(data.groups.map((entry) => entry.group.class))].sort().map((name) => element("option", "", name)));
$("#filters").oninput = draw;
$("#filters").onsubmit = (event) => event.preventDefault();
$("#more").onclick = () => {
  view.limit += rowsAtOnce;
  draw();
};
for (const button of document.querySelectorAll("[data-sort]")) {
  button.onclick = () => {
    view.descending = view.sort === button.dataset.sort ? !view.descending : button.dataset.sort !== "signature";
    view.sort = button.dataset.sort;
    draw();
  };
}
onresize = () => drawCharts(visibleGroups());
draw();
