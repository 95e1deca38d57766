// Ties each section's table, chart and map together. Users' text only ever goes through textContent.
"use strict";

const report = JSON.parse(document.getElementById("data").textContent);

function element(tag, parent, text = "", className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}

class Section {
  constructor(root, data) {
    Object.assign(this, data, { root, shapes: report.sheets[data.sheet], chosen: null });
    this.tabs = this.tables.map((table, at) => {
      const tab = element("button", root.querySelector(".tabs"), table.name.replaceAll("_", " "));
      tab.setAttribute("role", "tab");
      tab.onclick = () => this.open(at);
      return tab;
    });
    const chart = root.querySelector(".chart");
    this.charted = this.tables.findIndex((table) => table.name === chart?.dataset.table);
    this.bars = [...root.querySelectorAll(".chart button")].filter((bar) => bar.dataset.row !== "");
    for (const bar of this.bars) bar.onclick = () => this.choose(this.charted, Number(bar.dataset.row));
    this.open(0);
  }

  open(at) {
    const { columns, marks, note } = this.tables[at];
    const table = document.createElement("table");
    const head = element("tr", element("thead", table));
    const body = element("tbody", table);
    this.opened = at;
    this.tabs.forEach((tab, other) => tab.setAttribute("aria-selected", other === at));
    this.lines = marks.map((_, row) => {
      const line = element("tr", body);
      for (const { cells, number } of columns) {
        const cell = element("td", line, cells[row], number ? (cells[row] === "inf" ? "number infinite" : "number") : "");
        if (number && cells[row] === "inf") cell.textContent = "\u221e";
        if (cells[row].length > 30) cell.title = cells[row];
      }
      line.tabIndex = 0;
      line.onclick = () => this.choose(at, row);
      line.onkeydown = (event) => event.key === "Enter" && this.choose(at, row);
      return line;
    });
    for (const { name, number, ranks } of columns) {
      const title = element("th", head, "", number ? "number" : "");
      element("button", title, name);
      title.onclick = () => {
        const was = title.getAttribute("aria-sort");
        const falling = was ? was === "ascending" : number;
        for (const other of head.children) other.removeAttribute("aria-sort");
        title.setAttribute("aria-sort", falling ? "descending" : "ascending");
        const order = [...ranks.keys()].sort((a, b) => (falling ? ranks[b] - ranks[a] : ranks[a] - ranks[b]));
        body.append(...order.map((row) => this.lines[row]));
      };
    }
    this.root.querySelector(".rows").replaceChildren(table);
    this.root.querySelector(".cut").textContent = marks.length ? note : "This table has no rows.";
  }

  choose(at, row, follow = this.follow) {
    if (at !== this.opened) this.open(at);
    this.lines.forEach((line, other) => line.classList.toggle("chosen", other === row));
    for (const bar of this.bars) bar.classList.toggle("chosen", at === this.charted && bar.dataset.row === String(row));
    const rows = this.root.querySelector(".rows");
    const top = this.lines[row].offsetTop;
    if (top < rows.scrollTop + 25 || top > rows.scrollTop + rows.clientHeight - 25) rows.scrollTop = top - rows.clientHeight / 2;
    this.chosen = [at, row];
    if (this.plot) this.draw(this.tables[at], this.tables[at].marks[row], follow);
  }

  source(part) {
    return this.plot.document.get_model_by_name(`${this.map}-${part}`);
  }

  draw(table, mark, follow) {
    const failed = mark.failed ?? [];
    const parts = { path: table.paths[mark.path], detour: mark.detour ?? [], failed };
    parts.links = (mark.links ?? []).filter((link) => !failed.includes(link));
    const shapes = (links) => links.map((link) => this.shapes.links[link]);
    for (const [part, links] of Object.entries(parts)) {
      this.source(part).data = { xs: shapes(links).map(([x]) => x), ys: shapes(links).map(([, y]) => y) };
    }
    const nodes = (mark.places ?? mark.nodes ?? []).map((node) => this.shapes.nodes[node]);
    const middle = (values) => (values[(values.length - 1) >> 1] + values[values.length >> 1]) / 2;
    const crosses = failed.length > 12 ? [] : shapes(failed).map((shape) => shape.map(middle));
    const crossed = (mark.crossed ?? []).map((node) => this.shapes.nodes[node]);
    crosses.push(...crossed);
    for (const [part, points] of [["nodes", nodes], ["crosses", crosses]]) {
      this.source(part).data = { x: points.map(([x]) => x), y: points.map(([, y]) => y) };
    }
    const near = shapes([...parts.links, ...failed, ...parts.detour]);
    const spots = mark.crossed ? crossed : nodes;
    if (follow && near.length + spots.length) {
      const values = [0, 1].map((axis) => [...near.flatMap((shape) => shape[axis]), ...spots.map((node) => node[axis])]);
      const spans = values.map((all) => [all.reduce((a, b) => Math.min(a, b)), all.reduce((a, b) => Math.max(a, b))]);
      const margin = Math.max((this.whole.x[1] - this.whole.x[0]) / 30, ...spans.map(([low, high]) => (high - low) / 4));
      const [x, y] = spans.map(([low, high]) => [low - margin, high + margin]);
      this.frame({ x, y });
    }
  }

  frame(corners) {
    this.source("frame").data = corners;
    this.plot.reset.emit();
  }

  attach(plot) {
    this.plot = plot;
    this.whole = this.source("frame").data;
    this.root.querySelector(".whole").onclick = () => this.frame(this.whole);
    this.tables.forEach((_, at) => {
      const layer = this.source(`table-${at}`);
      layer?.selected.properties.indices.change.connect(() => {
        const row = layer.data.row[layer.selected.indices.at(-1)];
        if (row >= 0) this.choose(at, row, false);
      });
    });
    this.root.querySelector(".basemap")?.addEventListener("change", (event) => this.showStreets(event.target.checked));
    const first = this.chosen ?? [0, this.tables[0].first];
    if (first[1] !== null) this.choose(...first, false);
  }

  showStreets(visible) {
    if (!this.streets) {
      const [Source, Renderer] = ["WMTSTileSource", "TileRenderer"].map((name) => Bokeh.Models.get(name));
      const tile_source = new Source({ url: report.tiles, attribution: "&copy; OpenStreetMap contributors", max_zoom: 19 });
      this.streets = new Renderer({ tile_source, alpha: 0.5 });
      this.plot.renderers = [this.streets, ...this.plot.renderers];
    }
    this.streets.visible = visible;
  }
}

const sections = report.sections.map((data, at) => new Section(document.getElementById(`result${at}`), data));

(function attachWhenDrawn() {
  const mapped = sections.filter((section) => section.map);
  const drawing = window.Bokeh?.documents[0];
  if (mapped.length && !drawing?.is_idle) return setTimeout(attachWhenDrawn, 30);
  for (const section of mapped) section.attach(drawing.get_model_by_name(section.map));
  document.body.classList.add("ready");
})();
