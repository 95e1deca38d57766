// Ties each section's table, chart and map together. Users' text only ever goes through textContent.

function element(tag, parent, text = "", className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}

class Section {
  constructor(root, data, shapes) {
    Object.assign(this, data, { root, shapes, chosen: null });
    this.tabs = this.tables.map((table, at) => {
      const tab = element("button", root.querySelector(".tabs"), table.name.replaceAll("_", " "));
      tab.setAttribute("role", "tab");
      tab.onclick = () => this.open(at);
      tab.onkeydown = (event) => {
        const next = at + ({ ArrowRight: 1, ArrowLeft: -1 }[event.key] ?? NaN);
        if (this.tabs[next]) this.tabs[next].focus(), this.open(next);
      };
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
    this.tabs.forEach((tab, other) => (tab.setAttribute("aria-selected", other === at), (tab.tabIndex = other === at ? 0 : -1)));
    this.lines = marks.map((_, row) => {
      const line = element("tr", body);
      for (const { cells, number } of columns) {
        const cell = element("td", line, cells[row], number ? (cells[row] === "inf" ? "number infinite" : "number") : "");
        if (number && cells[row] === "inf") cell.textContent = "\u221e";
        if (cells[row].length > 22) cell.title = cells[row];
      }
      line.tabIndex = row ? -1 : 0; // A table is one stop for the Tab key, and the arrows move within it.
      line.onclick = () => this.choose(at, row);
      line.onkeydown = (event) => {
        const next = { ArrowDown: line.nextSibling, ArrowUp: line.previousSibling, Enter: line, " ": line }[event.key];
        if (next !== undefined) event.preventDefault();
        if (next) next.focus(), next.click();
      };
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
    this.lines.forEach((line, other) => (line.classList.toggle("chosen", other === row), (line.tabIndex = other === row ? 0 : -1)));
    for (const bar of this.bars) bar.classList.toggle("chosen", at === this.charted && bar.dataset.row === String(row));
    const rows = this.root.querySelector(".rows");
    const top = this.lines[row].offsetTop;
    if (top < rows.scrollTop + 25 || top > rows.scrollTop + rows.clientHeight - 25) rows.scrollTop = top - rows.clientHeight / 2;
    this.chosen = [at, row];
    if (this.picture) this.draw(this.tables[at], this.tables[at].marks[row], follow);
  }

  source(part) {
    return this.picture.source(part);
  }

  draw(table, mark, follow) {
    const failed = mark.failed ?? [];
    const parts = { path: table.paths[mark.path] ?? [], detour: mark.detour ?? [], failed };
    parts.links = (mark.links ?? []).filter((link) => !failed.includes(link));
    const shapes = (links) => links.map((link) => this.shapes.links[link]);
    for (const [part, links] of Object.entries(parts)) this.picture.lines(part, shapes(links));
    const nodes = (mark.places ?? mark.nodes ?? []).map((node) => this.shapes.nodes[node]);
    const crossed = (mark.crossed ?? []).map((node) => this.shapes.nodes[node]);
    this.picture.points("nodes", nodes);
    this.picture.points("crosses", [...(failed.length > 12 ? [] : shapes(failed).map(middleOf)), ...crossed]);
    const near = shapes([...parts.links, ...failed, ...parts.detour]);
    const spots = mark.crossed ? crossed : nodes;
    if (follow && near.length + spots.length) {
      const values = [0, 1].map((axis) => [...near.flatMap((shape) => shape[axis]), ...spots.map((node) => node[axis])]);
      const spans = values.map((all) => [all.reduce((a, b) => Math.min(a, b)), all.reduce((a, b) => Math.max(a, b))]);
      const { whole } = this.picture;
      const margin = Math.max((whole.x[1] - whole.x[0]) / 30, ...spans.map(([low, high]) => (high - low) / 4));
      const [x, y] = spans.map(([low, high]) => [low - margin, high + margin]);
      this.picture.frame({ x, y });
    }
  }

  attach(picture) {
    Object.assign(this, { picture, plot: picture.plot });
    this.tables.forEach((_, at) => {
      const layer = this.source(`table-${at}`);
      layer?.selected.properties.indices.change.connect(() => {
        const row = layer.data.row[layer.selected.indices.at(-1)];
        if (row >= 0) this.choose(at, row, false);
      });
    });
  }
}
