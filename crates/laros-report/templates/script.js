// Search, longer lists and the L-curve's slider. The page can be read without any of them.
"use strict";

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const grouped = (number) => number.toLocaleString("en");
// "GENE" finds "gène".
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

class List {
  static SHORT = 10;

  constructor(element) {
    this.element = element;
    this.rows = all("tbody tr", element);
    this.matching = this.rows;
    this.button = element.querySelector("button");
    this.expanded = false;
    this.button.addEventListener("click", () => {
      this.expanded = !this.expanded;
      this.draw();
    });
    this.draw();
  }

  filter(terms) {
    this.names ??= this.rows.map((row) => folded(row.cells[1].textContent));
    const matches = (_, k) => terms.some((term) => this.names[k].includes(term));
    this.matching = terms.length ? this.rows.filter(matches) : this.rows;
    this.draw();
  }

  draw() {
    const count = this.matching.length;
    const shown = new Set(this.expanded ? this.matching : this.matching.slice(0, List.SHORT));
    for (const row of this.rows) {
      if (row.hidden === shown.has(row)) row.hidden = !row.hidden;
    }
    const searched = this.matching !== this.rows;
    this.element.querySelector(".shown").textContent = searched
      ? `${count ? grouped(count) : "None"} of these ${count === 1 ? "matches" : "match"} the search.`
      : "";
    this.button.hidden = count <= List.SHORT;
    this.button.textContent = this.expanded ? "Show fewer" : `Show all ${grouped(count)}`;
  }
}

function setUpSearch(input) {
  const features = all(".feature").map((section) => ({
    section,
    lists: all(".members", section).map((element) => new List(element)),
  }));
  const matches = document.getElementById("matches");
  input.parentElement.hidden = false;
  input.addEventListener("input", () => {
    const terms = folded(input.value).split(",").map((term) => term.trim()).filter(Boolean);
    const links = [];
    for (const { section, lists } of features) {
      lists.forEach((list) => list.filter(terms));
      const found = lists.filter((list) => list.matching.length);
      if (!found.length) continue;
      const link = document.createElement("a");
      link.href = `#${found[0].element.id}`;
      link.append(section.querySelector(".badge").cloneNode(true));
      links.push(link);
    }
    const partial = document.querySelector(".partial") ? ", among the names on this page" : "";
    const words = links.length ? `In feature${links.length > 1 ? "s" : ""}` : `In no feature${partial}.`;
    matches.replaceChildren(...(terms.length ? [words, ...links] : []));
  });
}

function setUpCurve(plot) {
  const curve = plot.closest(".curve");
  const [points, rows] = [all(".point", plot), all(".points tbody tr", curve)];
  const slider = curve.querySelector("input");
  const select = (k) => {
    slider.value = k;
    for (const axis of ["cx", "cy"]) {
      plot.querySelector(".cursor").setAttribute(axis, points[k].getAttribute(axis));
    }
    curve.querySelector("output").textContent = points[k].textContent;
    all("code b", curve).forEach((slot) => (slot.textContent = rows[k].dataset.theta));
  };
  slider.parentElement.hidden = points.length < 2;
  slider.addEventListener("input", () => select(slider.valueAsNumber));
  rows.forEach((row, k) => row.addEventListener("click", () => select(k)));
  // The nearest point, because a finger is wider than a dot.
  plot.addEventListener("click", (event) => {
    const distances = points.map((point) => {
      const { x, y, width } = point.getBoundingClientRect();
      return Math.hypot(x + width / 2 - event.clientX, y + width / 2 - event.clientY);
    });
    select(distances.indexOf(Math.min(...distances)));
  });
}

// Pointing at a feature shows all its pieces in the overview, by fading the others.
function setUpOverview(map) {
  const marks = all("[data-feature]", map);
  const single = (number) =>
    marks.forEach((mark) => mark.classList.toggle("faded", !!number && mark.dataset.feature !== number));
  for (const element of all("[data-feature]")) {
    for (const type of ["pointerenter", "focusin"]) {
      element.addEventListener(type, () => single(element.dataset.feature));
    }
    for (const type of ["pointerleave", "focusout"]) {
      element.addEventListener(type, () => single(null));
    }
  }
}

all("#search").forEach(setUpSearch);
all(".plot").forEach(setUpCurve);
all(".marked").forEach(setUpOverview);
