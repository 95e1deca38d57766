// One Bokeh map: its sources, its labels, and moving it by keyboard.
"use strict";

const given = JSON.parse(document.getElementById("data").textContent);

function whenDrawn(needed, then) {
  if (needed && !window.Bokeh?.documents[0]?.is_idle) return setTimeout(whenDrawn, 30, needed, then);
  then();
}

class MapView {
  constructor(root, name, labels) {
    Object.assign(this, { name, labels, plot: Bokeh.documents[0].get_model_by_name(name) });
    this.view = Bokeh.index.get_one(this.plot);
    this.whole = this.source("frame").data;
    root.querySelector(".whole").onclick = () => this.frame(this.whole);
    root.querySelector(".basemap")?.addEventListener("change", (event) => this.showStreets(event.target.checked));
    root.querySelector(".frame").onkeydown = (event) => this.steer(event);
    const later = () => {
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.placeLabels(), 80);
    };
    for (const range of [this.plot.x_range, this.plot.y_range]) range.change.connect(later);
    new ResizeObserver(later).observe(this.view.el);
    this.placeLabels();
    // A finger must be able to scroll past the map, until its reader takes up the tool for panning.
    if (matchMedia("(pointer: coarse)").matches) for (const tool of this.plot.toolbar.tools) if (tool.type === "PanTool") tool.active = false;
  }

  source(part) {
    return this.plot.document.get_model_by_name(`${this.name}-${part}`);
  }

  lines(part, shapes) {
    this.source(part).data = { xs: shapes.map(([x]) => x), ys: shapes.map(([, y]) => y) };
  }

  points(part, points) {
    this.source(part).data = { x: points.map(([x]) => x), y: points.map(([, y]) => y) };
  }

  frame(corners) {
    this.source("frame").data = corners;
    this.plot.reset.emit();
  }

  steer(event) {
    const moves = { ArrowLeft: [-1, 0, 1], ArrowRight: [1, 0, 1], ArrowUp: [0, 1, 1], ArrowDown: [0, -1, 1], "+": [0, 0, 0.6], "=": [0, 0, 0.6], "-": [0, 0, 1.6] };
    const move = moves[event.key];
    if (!move || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    [this.plot.x_range, this.plot.y_range].forEach((range, axis) => {
      const span = range.end - range.start;
      const middle = range.start + span * (0.5 + move[axis] / 6);
      range.have_updated_interactively = true;
      range.setv({ start: middle - (span * move[2]) / 2, end: middle + (span * move[2]) / 2 });
    });
  }

  // Each label takes the first side that is free, and is left out if none is.
  placeLabels() {
    const { x_scale, y_scale, bbox } = this.view.frame;
    const pen = Object.assign(document.createElement("canvas").getContext("2d"), { font: "11px sans-serif" });
    const shown = { x: [], y: [], name: [], dx: [], dy: [] };
    const taken = [];
    this.labels.name.forEach((name, at) => {
      const [x, y] = [this.labels.x[at], this.labels.y[at]];
      const [left, top, half] = [x_scale.compute(x), y_scale.compute(y), pen.measureText(name).width / 2 + 2];
      const free = ([dx, dy]) =>
        bbox.contains(left + dx - half, top + dy - 7) &&
        bbox.contains(left + dx + half, top + dy + 7) &&
        taken.every(([a, b, width]) => Math.abs(a - left - dx) > half + width || Math.abs(b - top - dy) > 14);
      const side = taken.length < (bbox.width * bbox.height) / (this.labels.roads ? 24000 : 6000) && [[0, -15], [0, 16], [half + 8, 0], [-half - 8, 0]].find(free);
      if (!side) return;
      taken.push([left + side[0], top + side[1], half]);
      for (const [key, value] of Object.entries({ x, y, name, dx: side[0], dy: side[1] })) shown[key].push(value);
    });
    if (JSON.stringify(taken) !== JSON.stringify(this.taken)) this.source("names").data = shown;
    this.taken = taken;
  }

  showStreets(visible) {
    if (!this.streets) {
      const [Source, Renderer] = ["WMTSTileSource", "TileRenderer"].map((name) => Bokeh.Models.get(name));
      const tile_source = new Source({ url: given.tiles, attribution: "&copy; OpenStreetMap contributors", max_zoom: 19 });
      this.streets = new Renderer({ tile_source, alpha: 0.5 });
      this.plot.renderers = [this.streets, ...this.plot.renderers];
    }
    this.streets.visible = visible;
  }
}

function middleOf(shape) {
  return shape.map((values) => (values[(values.length - 1) >> 1] + values[values.length >> 1]) / 2);
}
