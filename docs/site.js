// Put controls on a page's explorers. Their frames were drawn by ssr_sr.course._frames.
"use strict";

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// One control: its row on the page, and the number of the option that it stands at.
function control(spec) {
  const row = element("label", {}, element("span", {}, spec.label));
  if (spec.kind === "bool") {
    const box = row.appendChild(element("input", { type: "checkbox" }));
    return { spec, row, get: () => Number(box.checked), set: (k) => (box.checked = k === 1) };
  }
  if (spec.kind !== "slider") {
    const menu = row.appendChild(element("select", {}, ...spec.options.map((o) => new Option(o))));
    return { spec, row, get: () => menu.selectedIndex, set: (k) => (menu.selectedIndex = k) };
  }
  const range = element("input", { type: "range", min: 0, max: spec.options.length - 1 });
  const readout = element("output", {});
  const set = (k) => {
    range.value = k;
    range.ariaValueText = readout.value = spec.options[k];
  };
  row.append(range, readout);
  range.addEventListener("input", () => set(range.value));
  return { spec, row, get: () => Number(range.value), set };
}

function explorer(book) {
  const controls = book.controls.map(control);
  const caption = element("pre", {});
  const image = element("img", { className: "img-fluid", alt: "The explorer's figure" });
  const frameAt = (places) =>
    book.frames[places.reduce((n, k, c) => n * book.controls[c].options.length + k, 0)];

  function show() {
    const places = controls.map((each) => each.get());
    const [file, text] = frameAt(places);
    caption.textContent = text;
    caption.hidden = !text;
    image.hidden = !file;
    if (file) image.src = book.folder + file;
    // Fetch the frames one step away, so that the next move does not wait for the network.
    book.controls.forEach((spec, c) => {
      for (const k of [places[c] - 1, places[c] + 1].filter((k) => k in spec.options)) {
        const [next] = frameAt(places.map((old, d) => (d === c ? k : old)));
        if (next) new Image().src = book.folder + next;
      }
    });
  }

  for (const each of controls) {
    each.set(each.spec.start);
    each.row.addEventListener("input", () => {
      for (const other of controls) {
        if (each.spec.resets.includes(other.spec.name)) other.set(other.spec.start);
      }
      show();
    });
  }
  show();
  const rows = controls.filter((each) => each.spec.options.length > 1).map((each) => each.row);
  const note = "These pictures were drawn in advance. The notebook has more settings.";
  return element(
    "div",
    { className: "explorer" },
    element("div", { className: "explorer-controls" }, ...rows),
    caption,
    image,
    element("p", { className: "explorer-note", hidden: book.whole }, note),
  );
}

for (const book of JSON.parse(document.getElementById("explorers").textContent)) {
  const cell = document.getElementById(book.cell);
  cell.querySelectorAll(".cell-output").forEach((still) => still.remove());
  cell.append(explorer(book));
}
