// The state is a question, changes to its options, and what is closed. Each earlier state is kept for Undo.
const $ = (id) => document.getElementById(id);
const token = new URLSearchParams(location.search).get("token");
const TOOLS = { link: "closes a link", node: "closes a node", area: "draws an area" };
const earlier = [];
let state = { question: 0, options: {}, closed: [] };
let [picture, tool, asked, framed, summary] = [null, "link", 0, null, null];

async function post(path, more = {}) {
  const [links, nodes] = ["links", "nodes"].map((part) => state.closed.flatMap((item) => item[part]));
  const body = JSON.stringify({ question: state.question, options: state.options, links, nodes, ...more });
  try {
    const response = await fetch(path, { method: "POST", headers: { "X-Token": token }, body });
    if (response.status === 500) return { error: "The analysis failed. The terminal has the details." };
    return response.status === 403 ? { error: await response.text() } : await response.json();
  } catch {
    return { error: "The server has stopped. Run resilience explore again." };
  }
}

function change(changes) {
  earlier.push(state);
  state = { ...state, ...changes };
  return refresh();
}

function undo() {
  if (earlier.length) (state = earlier.pop()), refresh();
}

function setOption(field, text) {
  const value = field.many ? text.split(";").map((part) => part.trim()).filter(Boolean) : text.trim();
  return change({ options: { ...state.options, [field.key]: value.length ? value : null } });
}

function showControls() {
  const { fields, about } = given.questions[state.question];
  const [more, focused] = [$("more").querySelector("div"), document.activeElement.name];
  $("question").value = state.question;
  $("about").textContent = about;
  for (const box of [$("fields"), more, $("closed")]) box.replaceChildren();
  for (const field of fields) {
    const label = element("label", field.main ? $("fields") : more, field.key.replaceAll("_", " "));
    const input = Object.assign(element(field.choices ? "select" : "input", label), { name: field.key, title: field.help });
    if (field.choices) input.append(new Option(field.default, ""), ...field.choices.filter((own) => own !== field.default).map((own) => new Option(own)));
    else input.placeholder = field.default;
    input.value = field.key in state.options ? [state.options[field.key] ?? []].flat().join("; ") : field.value;
    if (input.selectedIndex < 0) input.value = "";
    input.onchange = () => setOption(field, input.value);
    if (field.key === focused) input.focus();
  }
  $("more").hidden = !more.children.length;
  const tools = { ...TOOLS, ...Object.fromEntries(fields.filter(({ place }) => place).map(({ key }) => [key, `sets "${key}"`])) };
  if (!(tool in tools)) tool = "link";
  $("tools").replaceChildren($("tools").firstElementChild);
  for (const [value, words] of Object.entries(tools)) {
    const label = element("label", $("tools"));
    Object.assign(element("input", label), { type: "radio", name: "tool", value, checked: value === tool, onchange: () => useTool(value) });
    label.append(words);
  }
  for (const item of state.closed) {
    const chip = element("button", $("closed"), `${item.label} \u00d7`, "chip");
    Object.assign(chip, { title: "Reopen", onclick: () => change({ closed: state.closed.filter((other) => other !== item) }) });
  }
  $("undo").disabled = !earlier.length;
  $("clear").disabled = !state.closed.length;
}

function useTool(name) {
  tool = name;
  $("lasso").classList.toggle("active", name === "area");
}

async function refresh() {
  const mine = ++asked;
  showControls();
  document.body.classList.remove("ready");
  $("status").textContent = "Working\u2026";
  const answer = await post("answer");
  if (mine !== asked) return;
  $("status").textContent = answer.error ?? "";
  // The server has escaped all of the users' text in these two.
  $("result0").innerHTML = answer.html ?? "";
  $("legend").innerHTML = answer.legend ?? "";
  summary = answer.summary;
  draw(answer);
  await picture.view.ready;
  requestAnimationFrame(() => mine === asked && document.body.classList.add("ready"));
}

function draw({ closed = [], shut = [], layers = [], tables, shapes, frame, follow }) {
  picture.lines("closed", closed);
  picture.points("shut", [...(closed.length > 12 ? [] : closed.map(middleOf)), ...shut]);
  for (const [kind, keys] of [["lines", ["xs", "ys"]], ["points", ["x", "y", "marker"]]]) {
    const own = layers.filter(({ data }) => keys[0] in data);
    for (let at = 0; at < given.layers; at++) {
      const [source, hover] = [picture.source(`${kind}-${at}`), picture.source(`${kind}-${at}-hover`)];
      if (!own[at] && !source.get_length()) continue;
      source.data = own[at]?.data ?? Object.fromEntries([...keys, "color", "size"].map((key) => [key, []]));
      if (own[at] && String(hover.tooltips) !== String(own[at].tooltips)) hover.tooltips = own[at].tooltips;
    }
  }
  for (const part of ["path", "detour", "failed", "links"]) picture.lines(part, []);
  for (const part of ["nodes", "crosses"]) picture.points(part, []);
  if (!tables?.length) return;
  const section = new Section($("result0"), { tables, follow }, shapes);
  section.attach(picture);
  const { path, nodes } = tables[0].marks[0] ?? {};
  if (tables[0].paths[path]?.length) section.draw(tables[0], { path, nodes }, false);
  if (frame && framed !== state.question) picture.frame(frame);
  framed = state.question;
}

async function pick(request) {
  document.body.classList.remove("ready");
  const field = request.kind !== "name" && given.questions[state.question].fields.find(({ key }) => key === tool && !(key in TOOLS));
  const { error, names, ...item } = await post("pick", field ? { ...request, kind: "node", within: 1e12 } : request);
  if (error || !(item.links.length + item.nodes.length)) {
    $("status").textContent = error ?? "Nothing is there.";
    return document.body.classList.add("ready");
  }
  if (field) return setOption(field, names[0]);
  const others = state.closed.filter((other) => JSON.stringify([other.links, other.nodes]) !== JSON.stringify([item.links, item.nodes]));
  change({ closed: others.length < state.closed.length ? others : [...others, item] });
}

function listenToMap() {
  const frame = document.querySelector(".frame");
  const lasso = Object.assign(element("canvas", frame), { id: "lasso" });
  const onSheet = ([x, y]) => [picture.view.frame.x_scale.invert(x), picture.view.frame.y_scale.invert(y)];
  const spot = (event) => {
    const box = picture.view.el.getBoundingClientRect();
    return [event.clientX - box.x, event.clientY - box.y];
  };
  let trail = null;
  frame.addEventListener("pointerdown", (event) => {
    trail = event.button === 0 && picture.view.frame.bbox.contains(...spot(event)) ? [spot(event)] : null;
    if (tool === "area") lasso.setPointerCapture(event.pointerId);
    Object.assign(lasso, { width: frame.clientWidth, height: frame.clientHeight });
  }, true);
  addEventListener("pointermove", (event) => {
    if (!trail || Math.hypot(...spot(event).map((at, axis) => at - trail.at(-1)[axis])) < 5) return;
    trail.push(spot(event));
    if (tool !== "area") return;
    const pen = Object.assign(lasso.getContext("2d"), { strokeStyle: "#c1121f", lineWidth: 2 });
    pen.stroke(new Path2D(`M${trail.at(-2)}L${trail.at(-1)}`));
  }, true);
  addEventListener("pointerup", () => {
    const points = trail?.slice(0, 2000).map(onSheet);
    if (points && tool === "area" && points.length > 2) pick({ kind: "area", points });
    else if (points?.length === 1 && tool !== "area") pick({ kind: tool, points, within: onSheet([14, 0])[0] - onSheet([0, 0])[0] });
    [trail, lasso.width] = [null, 0];
  }, true);
}

async function save() {
  const { text, error } = await post("scenario");
  $("status").textContent = error ?? "Saved what-if.yaml. Run it with: resilience run what-if.yaml";
  if (text) Object.assign(document.createElement("a"), { href: URL.createObjectURL(new Blob([text])), download: "what-if.yaml" }).click();
}

whenDrawn(true, () => {
  picture = new MapView(document, "map0", given.names);
  $("question").append(...given.questions.map(({ name }, at) => new Option(name, at)));
  $("question").onchange = () => change({ question: Number($("question").value), options: {} });
  $("name").onkeydown = ({ key, target }) => key === "Enter" && target.value.trim() && (pick({ kind: "name", name: target.value.trim() }), target.select());
  $("undo").onclick = undo;
  $("clear").onclick = () => change({ closed: [] });
  $("save").onclick = save;
  addEventListener("keydown", (event) => (event.ctrlKey || event.metaKey) && event.key === "z" && event.target.type !== "text" && undo());
  listenToMap();
  refresh();
});
