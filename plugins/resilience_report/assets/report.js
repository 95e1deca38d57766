const sections = given.sections.map((data, at) => new Section(document.getElementById(`result${at}`), data, given.sheets[data.sheet]));
const mapped = sections.filter((section) => section.map);

whenDrawn(mapped.length, () => {
  for (const section of mapped) {
    section.attach(new MapView(section.root, section.map, section.shapes.names));
    const first = section.chosen ?? [0, section.tables[0].first];
    if (first[1] !== null) section.choose(...first, false);
  }
  if (given.overview) new MapView(document.getElementById("summary"), "overview", given.overview);
  document.body.classList.add("ready");
});

addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((folded) => (folded.open = true)));
