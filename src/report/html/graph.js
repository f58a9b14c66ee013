const picture = document.querySelector("#picture svg");
const [width, height] = ["width", "height"].map(name => Number(picture.getAttribute(name)));
let isFirst = true;

function zoom() {
  picture.setAttribute("width", width * byId("zoom").value / 100);
  picture.setAttribute("height", height * byId("zoom").value / 100);
}

function show(at) {
  const state = data.states[at];
  for (const group of picture.querySelectorAll(".state, .arrow")) {
    group.classList.toggle("chosen", Number(group.dataset.state ?? group.dataset.from) === at);
  }
  picture.querySelector(".state.chosen").scrollIntoView({ block: "nearest", inline: isFirst ? "center" : "nearest" });
  isFirst = false;
  byId("state").textContent = [`State ${at}`, state.initial && "start", state.outcome].filter(Boolean).join(", ");
  const onward = data.edges.filter(edge => edge.from === at).map(edge => {
    const place = make("span", "faint", edge.place ? " " + edge.place.name.split(/[\\/]/).pop() : "");
    const item = make("li", edge.kind, `${edge.labels.join(", ") || "silent"} → ${edge.to}`, place);
    item.onclick = () => go(edge.to);
    return item;
  });
  if (state.cut) onward.push(make("li", "faint", "Some are not drawn."));
  fill("onward", onward, "A run ends here.");
  showAgenda(state.agenda);
  const known = state.known.map(fact => make("li", "", fact));
  if (state.known_count > known.length) known.push(make("li", "faint", `and ${state.known_count - known.length} more`));
  fill("known", known, "Nothing.");
}

byId("zoom").value = Math.min(100, Math.max(50, 100 * (byId("picture").clientWidth - 30) / width));
byId("zoom").oninput = zoom;
zoom();
const go = follow(show, data.states.length, 0);
for (const group of picture.querySelectorAll(".state")) group.onclick = () => go(Number(group.dataset.state));
