"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const byId = id => document.getElementById(id);

// Strings among the children become text nodes, so a program's text is never read as markup.
function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

function fill(id, children, ifEmpty) {
  const all = document.createDocumentFragment();
  for (const child of children) all.append(child);
  byId(id).replaceChildren(children.length ? all : make("p", "faint", ifEmpty));
}

function showAgenda(agenda) {
  const level = ({ text, place }) => make("li", "", make("span", "faint", place ? place.name.split(/[\\/]/).pop() : ""), text);
  fill("agenda", agenda.map(levels => make("ul", "task", ...levels.map(level))), "None.");
}

// The number after # in the address says what is shown, so a link can point at a step or a state.
function follow(show, count, first) {
  const chosen = () => Math.min(Math.max((parseInt(location.hash.slice(1), 10) || 0) - first, 0), count - 1);
  addEventListener("hashchange", () => show(chosen()));
  show(chosen());
  return at => {
    at = Math.min(Math.max(at, 0), count - 1);
    show(at);
    try { history.replaceState(null, "", "#" + (at + first)); } catch { /* Some viewers forbid it. */ }
  };
}
