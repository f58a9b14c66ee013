const steps = data.steps;
const first = data.dropped + 1;
const isSilent = step => !step.action && !step.output.length && !step.warnings.length;
const isInLoop = at => data.loop !== null && at + data.dropped >= data.loop;
const byName = new Intl.Collator("en", { numeric: true }).compare;
let current = 0;

function change({ learned, forgotten }) {
  return learned.length ? `+${learned[0]}` : forgotten.length ? `-${forgotten[0]}` : null;
}

function heading(step) {
  return step.action ?? step.output[0] ?? step.warnings[0] ?? change(step) ?? step.news ?? step.rules.at(-1) ?? (step.world ? "sensing" : "silent");
}

function showWhat(step, at) {
  const lines = [make("p", step.world ? "world" : "", make("b", "", heading(step)), step.world ? " (by the world)" : "")];
  if (step.intention) lines.push(make("p", "", "in ", step.intention));
  if (step.rules.length) lines.push(make("p", "faint", "rules: ", step.rules.join(", ")));
  for (const line of step.output.slice(step.action ? 0 : 1)) lines.push(make("p", "", line));
  for (const warning of step.warnings.filter(warning => warning !== heading(step))) lines.push(make("p", "warning", warning));
  if (isInLoop(at)) lines.push(make("p", "faint", `Steps ${data.loop + 1} to ${data.dropped + steps.length} repeat for ever.`));
  fill("what", lines);
}

// A step of the world has no place, and leaves the last source in view.
function showSource(at) {
  const place = steps[at].places.at(-1);
  const file = (place ?? steps.slice(0, at).findLast(step => step.places.length)?.places.at(-1))?.file ?? 0;
  const source = data.sources[file];
  byId("file").textContent = place?.name ?? source?.name ?? "";
  const lines = Object.entries(source?.lines ?? {}).map(([key, text]) => {
    const number = Number(key), gutter = make("span", "faint", key.padStart(4) + "  ");
    if (!place || number < place.start[0] || number > place.end[0]) return make("div", "", gutter, text);
    const characters = [...text], part = (start, end) => characters.slice(start, end).join("");
    const start = number === place.start[0] ? place.start[1] : 0;
    const end = number === place.end[0] ? place.end[1] : characters.length;
    return make("div", "here", gutter, part(0, start), make("mark", "", part(start, end)), part(end));
  });
  fill("source", lines, "");
  document.querySelector("#source .here")?.scrollIntoView({ block: "nearest" });
}

function showKnown(at) {
  const SHOWN = 500, known = new Set(data.known), { learned, forgotten } = steps[at];
  for (const step of steps.slice(0, at + 1)) {
    for (const fact of step.forgotten) known.delete(fact);
    for (const fact of step.learned) known.add(fact);
  }
  for (const fact of learned) known.delete(fact);
  const items = (facts, className) => facts.slice(0, SHOWN).sort(byName).map(fact => make("li", className, fact));
  const all = [...items(learned, "learned"), ...items(forgotten, "forgotten"), ...items([...known], "")];
  const hidden = learned.length + forgotten.length + known.size - all.length;
  fill("known", hidden ? [...all, make("li", "faint", `and ${hidden} more`)] : all, "Nothing.");
}

function show(at) {
  rows[current].classList.remove("chosen");
  rows[current = at].classList.add("chosen");
  rows[at].scrollIntoView({ block: "nearest" });
  byId("slider").value = at;
  byId("position").textContent = `Step ${at + first} of ${data.dropped + steps.length}`;
  showWhat(steps[at], at);
  showSource(at);
  showAgenda(steps[at].agenda);
  showKnown(at);
}

function move(by) {
  let at = current + by;
  while (byId("brief").checked && steps[at + by] && isSilent(steps[at])) at += by;
  go(at < steps.length || data.loop === null ? at : Math.max(data.loop - data.dropped, 0));
}

const rows = steps.map((step, at) => {
  const kind = isSilent(step) ? "silent" : step.warnings.length ? "warning" : step.world ? "world" : "";
  const row = make("li", kind + (isInLoop(at) ? " loop" : ""), make("span", "faint", `${at + first} `), heading(step));
  row.onclick = () => go(at);
  return row;
});
fill("steps", rows, "There is no step to show.");
const go = steps.length ? follow(show, steps.length, first) : () => {};
byId("slider").max = steps.length - 1;
byId("slider").oninput = event => go(Number(event.target.value));
byId("back").onclick = () => move(-1);
byId("next").onclick = () => move(1);
byId("brief").onchange = event => byId("steps").classList.toggle("brief", event.target.checked);
addEventListener("keydown", event => {
  const act = { ArrowLeft: () => move(-1), ArrowRight: () => move(1), Home: () => go(0), End: () => go(steps.length) }[event.key];
  if (!act || event.altKey || event.metaKey) return;
  event.preventDefault();
  act();
});
