// Hands a figure of the library's to Plotly.

const GREY = "#5b6675";
const RULE = "#e3e7ec";
/** Where the surface is first seen from. */
const EYE = { x: 1.2, y: 1.55, z: 0.62 };

/**
 * Plotly takes some tags in text as markup.
 * @param {string} text
 */
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

/** Plotly's pattern for each set of directions of hatching. @type {Record<string, "/" | "\\" | "-" | "|" | "+" | "x">} */
const HATCHES = { 45: "/", "-45": "\\", 0: "-", 90: "|", "0,90": "+", "45,-45": "x" };

/**
 * @param {Series} series
 * @returns {Partial<Plotly.PlotData>}
 */
function trace({ label, shape, index, colour, width, dashes, fill, x, y }) {
  const dash = /** @type {Plotly.Dash} */ (dashes ? `${dashes.replaceAll(" ", "px,")}px` : "solid");
  const own = { x, y, name: plain(label), legendgroup: `${shape} ${label}`, line: { color: colour, width, dash } };
  if (fill) {
    const pattern = { shape: HATCHES[fill.degrees.join()], bgcolor: fill.ground, fgcolor: fill.lines, solidity: 0.12 };
    const filled = { fill: /** @type {const} */ ("toself"), fillcolor: fill.ground, fillpattern: pattern };
    return { ...own, ...filled, mode: "lines", x: [...x, x[0] ?? null], y: [...y, y[0] ?? null] };
  }
  if (shape === "line" || shape === "guide") return { ...own, mode: "lines", hoverinfo: label ? "all" : "skip" };
  if (shape !== "points") return { ...own, mode: "lines+markers", marker: { size: 7 } };
  const symbol = ["circle", "circle-open", "diamond"][index % 3];
  return {
    ...own,
    mode: "markers",
    cliponaxis: false,
    marker: { color: colour, size: 9, symbol, line: { width: 1.5, color: "white" } },
  };
}

/**
 * @param {Axis} axis
 * @returns {Partial<Plotly.LayoutAxis>}
 */
function axis({ label, kind, range, names }) {
  return {
    type: kind,
    title: { text: plain(label), standoff: 8, font: { size: 12 } },
    range: kind === "log" ? range.map(Math.log10) : range,
    hoverformat: kind === "date" ? "%Y-%m-%d" : ".5~g",
    ...(names.length ? { tickvals: names.map((_, row) => row), ticktext: names.map(plain) } : {}),
    gridcolor: RULE,
    linecolor: GREY,
    mirror: true,
    ticks: "outside",
    zeroline: false,
    automargin: true,
  };
}

/**
 * Charts in rows, with one legend.
 * @param {Chart[]} charts
 * @param {HTMLElement} holder
 */
function flat(charts, holder) {
  const columns = charts.length === 4 ? 2 : Math.min(charts.length, 3);
  const rows = Math.ceil(charts.length / columns);
  const [across, down] = [95 / holder.clientWidth, 105 / holder.clientHeight];
  /** @type {Partial<Plotly.Annotations>[]} */
  const annotations = [];
  /** @type {Partial<Plotly.Layout>} */
  const layout = { annotations, margin: { l: 60, r: 16, t: 28, b: 50 } };
  const listed = new Set();
  const data = charts.flatMap((chart, at) => {
    const [row, column, id] = [Math.floor(at / columns), at % columns, at ? at + 1 : ""];
    const breadths = Array.from({ length: columns }, (_, other) => charts[at - column + other]?.breadth ?? 1);
    const sum = (/** @type {number} */ count) => breadths.slice(0, count).reduce((total, own) => total + own, 0);
    const unit = (1 - across * (columns - 1)) / sum(columns);
    const [left, height] = [unit * sum(column) + across * column, (1 - down * (rows - 1)) / rows];
    const [right, top] = [Math.min(1, left + unit * chart.breadth), 1 - row * (height + down)];
    Object.assign(layout, {
      [`xaxis${id}`]: { ...axis(chart.x), domain: [left, right], anchor: `y${id}` },
      [`yaxis${id}`]: { ...axis(chart.y), domain: [Math.max(0, top - height), top], anchor: `x${id}` },
    });
    const words = /** @type {const} */ ({ xref: "paper", yref: "paper", yanchor: "bottom", showarrow: false });
    if (chart.title)
      annotations.push({ ...words, text: `<b>${plain(chart.title)}</b>`, x: left, y: top, xanchor: "left" });
    if (chart.note)
      annotations.push({
        ...words,
        text: plain(chart.note),
        x: (left + right) / 2,
        y: top - height / 4,
        xanchor: "center",
      });
    return chart.series.map(trace).map((own) => {
      const showlegend = Boolean(own.name) && !listed.has(own.legendgroup);
      listed.add(own.legendgroup);
      return { ...own, showlegend, xaxis: `x${id}`, yaxis: `y${id}` };
    });
  });
  return { data, layout };
}

/** @param {Relief} relief */
function solid({ labels, x, y, z, marked }) {
  const [across, along, up] = labels.map(plain);
  const hovertemplate = `${across}: %{x:.4~g}<br>${along}: %{y:.2f}<br>${up}: %{z:.2f}<extra></extra>`;
  const [atX, atY, atZ] = marked.at;
  const side = (/** @type {string | undefined} */ text) => ({
    title: { text },
    gridcolor: "#d3d9e1",
    zeroline: false,
    showbackground: true,
    backgroundcolor: "#f4f6f9",
  });
  const contours = { z: { show: true, color: "#ffffff", width: 1 } };
  const surface = {
    x,
    y,
    z,
    hovertemplate,
    contours,
    colorscale: "Viridis",
    colorbar: { thickness: 12, len: 0.7, outlinewidth: 0 },
  };
  const point = {
    x: [atX],
    y: [atY],
    z: [atZ],
    hovertemplate,
    name: plain(marked.label),
    marker: { size: 7, color: "#d55e00" },
  };
  const camera = { eye: EYE, center: { x: 0, y: 0, z: -0.17 } };
  const scene = {
    xaxis: { ...side(across), autorange: "reversed" },
    yaxis: side(along),
    zaxis: side(up),
    camera,
    aspectratio: { x: 1.35, y: 1, z: 0.75 },
  };
  return {
    data: /** @type {Plotly.Data[]} */ ([
      { type: "surface", ...surface },
      { type: "scatter3d", mode: "markers", ...point },
    ]),
    layout: /** @type {Partial<Plotly.Layout>} */ ({ scene, margin: { l: 0, r: 0, t: 0, b: 0 } }),
  };
}

/**
 * Draws a figure, less its title. The reader's zoom or angle stays for as long as the `subject` does.
 * @param {HTMLElement} holder
 * @param {Figure} figure
 * @param {string} subject
 */
export async function draw(holder, figure, subject) {
  const { data, layout } = figure.relief ? solid(figure.relief) : flat(figure.charts, holder);
  const legend = /** @type {const} */ ({
    orientation: "h",
    x: 0.5,
    xanchor: "center",
    y: 0,
    yref: "container",
    yanchor: "bottom",
    traceorder: "normal",
  });
  const font = { family: getComputedStyle(holder).fontFamily, size: 12, color: "#1b2430" };
  const config = {
    responsive: true,
    displaylogo: false,
    modeBarButtonsToRemove: /** @type {Plotly.ModeBarDefaultButtons[]} */ (["select2d", "lasso2d"]),
  };
  Object.assign(holder, {
    role: "img",
    ariaLabel: `${figure.title}. ${figure.subtitle}`,
    tabIndex: figure.relief ? 0 : -1,
  });
  holder.onkeydown = figure.relief && ((event) => turn(holder, event));
  await Plotly.react(
    holder,
    data,
    { ...layout, font, legend, showlegend: true, uirevision: subject, hoverlabel: { namelength: -1 } },
    config,
  );
}

/**
 * Turns and tilts the surface by the arrow keys.
 * @param {HTMLElement} holder
 * @param {KeyboardEvent} event
 */
function turn(holder, event) {
  const move = { ArrowLeft: [0.2, 0], ArrowRight: [-0.2, 0], ArrowUp: [0, 0.2], ArrowDown: [0, -0.2] }[event.key];
  if (!move) return;
  event.preventDefault();
  const [angle = 0, lift = 0] = move;
  const { x, y, z } = { ...EYE, .../** @type {Plotly.PlotlyHTMLElement} */ (holder).layout.scene?.camera?.eye };
  const eye = {
    x: x * Math.cos(angle) - y * Math.sin(angle),
    y: x * Math.sin(angle) + y * Math.cos(angle),
    z: z + lift,
  };
  Plotly.relayout(holder, /** @type {Partial<Plotly.Layout>} */ ({ "scene.camera.eye": eye }));
}
