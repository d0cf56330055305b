// The element <modalage-chart>, which charts.py writes. A page may load this more than once.
(() => {
  if (customElements.get("modalage-chart")) return;

  // Text enters the page only as text, never as markup.
  const maker = create => (tag, attributes = {}, ...children) => {
    const node = create(tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.append(...children);
    return node;
  };
  const html = maker(tag => document.createElement(tag));
  const svg = maker(tag => document.createElementNS("http://www.w3.org/2000/svg", tag));
  const extent = values => [Math.min, Math.max].map(pick => values.reduce((a, b) => pick(a, b)));
  const MARGIN = { left: 52, right: 18, top: 24, bottom: 38 };

  // At most `room` round values, at least `least` apart.
  function ticks([low, high], room, least = 0) {
    const rough = Math.max((high - low) / room, least);
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find(factor => factor * power >= rough);
    const found = [];
    for (let n = Math.ceil(low / step); n * step <= high; n++) found.push(+(n * step).toPrecision(10));
    return found;
  }

  // The points that can be drawn, in runs: a missing value breaks the line.
  function runs(x, y, keep) {
    const found = [[]];
    x.forEach((at, i) => (y[i] != null && keep(at, y[i]) ? found.at(-1).push(i) : found.push([])));
    return found.filter(run => run.length);
  }

  // A line is {x, y, colour}, and perhaps {dash, dots, low, high, marked, faint}. X and Y give pixels.
  function drawLine({ x, y, colour, dash = "", dots, low, high, marked, faint }, X, Y, keep) {
    const points = (run, of) => run.map(i => `${X(x[i]).toFixed(1)} ${Y(of[i]).toFixed(1)}`).join("L");
    const dot = (i, look) => svg("circle", { cx: X(x[i]), cy: Y(y[i]), r: 2, ...look });
    const group = svg("g", { opacity: faint ? 0.12 : 1 });
    if (low) {
      const d = runs(x, low, keep).map(run => `M${points(run, low)}L${points(run.reverse(), high)}Z`);
      group.append(svg("path", { class: "band", d: d.join(""), fill: colour, opacity: 0.15 }));
    }
    const whole = runs(x, y, keep);
    if (!dots) {
      const d = whole.map(run => `M${points(run, y)}`).join("");
      const look = { stroke: colour, "stroke-width": 2, "stroke-dasharray": dash, "stroke-linejoin": "round" };
      group.append(svg("path", { class: "line", d, fill: "none", ...look }));
    }
    group.append(
      ...whole.filter(run => dots || run.length == 1).flat().map(i => dot(i, { fill: colour })),
      ...whole.flat().filter(i => marked?.[x[i]]).map(i => dot(i, { fill: "white", stroke: colour })),
    );
    return group;
  }

  // One panel, at the size of the screen, so that its labels are as large on a phone.
  // `limits` are the ends of the x axis, and `span` holds the values that the y axis must reach.
  function panel({ width, height, title, xLabel, limits, span, log, cursor }, lines) {
    const { left, right, top, bottom } = MARGIN;
    const scaled = log ? Math.log10 : value => value;
    const keep = (x, y) => x >= limits[0] && x <= limits[1] && (!log || y > 0);
    const values = span.filter(y => y != null && (!log || y > 0)).map(scaled);
    const [least, most] = values.length ? extent(values) : [0, 1];
    const pad = 0.04 * (most - least) || 1;
    const range = [least - pad, most + pad];
    const X = x => left + ((x - limits[0]) / (limits[1] - limits[0])) * (width - left - right);
    const Y = y => height - bottom - ((scaled(y) - range[0]) / (range[1] - range[0])) * (height - top - bottom);
    const text = (x, y, anchor, words) => svg("text", { x, y, "text-anchor": anchor }, words);
    const rule = (d, stroke = "#e8e8e8") => svg("path", { d, stroke });
    const levels = log ? ticks(range, 7, 1).map(power => +`1e${power}`) : ticks(range, 6);
    const picture = svg("svg", { width, height, role: "img", "aria-label": title },
      text(0, 14, "start", title),
      text((left + width - right) / 2, height - 4, "middle", xLabel),
      ...ticks(limits, width / 60, 1).flatMap(x => [
        rule(`M${X(x)} ${top}V${height - bottom}`), text(X(x), height - bottom + 16, "middle", x)]),
      ...(values.length ? levels : []).flatMap(y => [
        rule(`M${left} ${Y(y)}H${width - right}`), text(left - 5, Y(y) + 4, "end", y)]),
    );
    if (cursor != null) picture.append(rule(`M${X(cursor)} ${top}V${height - bottom}`, "#888"));
    picture.append(...lines.map(line => drawLine(line, X, Y, keep)));
    return picture;
  }

  // Each kind of chart puts its controls in `root`, and returns the function that draws it.
  function slider(root, { ages, panels, name, stops, start, colour }) {
    const grip = html("input", { type: "range", max: stops.length - 1, value: start, "aria-label": name });
    const position = html("output");
    const note = html("div", { class: "note" });
    const pictures = html("div", { class: "panels" });
    root.append(html("div", { class: "slide" }, position, grip), note, pictures);
    return room => {
      const [value, words] = stops[grip.value];
      position.textContent = `${name} = ${value}`;
      note.textContent = words;
      grip.setAttribute("aria-valuetext", `${value}. ${words}`);
      const share = Math.floor((room - 1) / panels.length);
      const width = share > 300 ? share : room; // side by side where they fit
      pictures.replaceChildren(...panels.map(({ quantity, curves, fixed, dots, log }) => panel(
        // One range for all positions, so that the curve moves and the axis does not.
        { width, height: 250, title: quantity, xLabel: "Age (years)", limits: extent(ages), log,
          span: [0, ...fixed, ...curves.flat()] },
        [{ x: ages, y: fixed, colour: "#888888", dots }, { x: ages, y: curves[grip.value], colour }],
      )));
    };
  }

  // The look of each population, in the order of choosing: its own colour if that is free, else the first
  // that is. When the colours run out they begin again, with dashes.
  function looksOf(chosen, palette) {
    const DASHES = ["", "7 3", "2 3", "9 3 2 3", "14 3", "4 7", "9 3 2 3 2 3", "1 6", "14 8"];
    let free = [];
    return new Map(chosen.map((population, place) => {
      if (!free.length) free = palette;
      const colour = free.includes(population.colour) ? population.colour : free[0];
      free = free.filter(other => other != colour);
      const round = Math.floor(place / palette.length);
      return [population, { colour, dash: DASHES[round % DASHES.length] }];
    }));
  }

  const swatch = ({ colour, dash }) => svg("svg", { width: 28, height: 10, "aria-hidden": true },
    svg("path", { d: "M0 5H28", stroke: colour, "stroke-width": 3, "stroke-dasharray": dash }));

  const menu = names => html("select", {},
    ...Object.entries(names).map(([value, name]) => html("option", { value }, name)));

  function button(action, ...children) {
    return Object.assign(html("button", { type: "button" }, ...children), { onclick: action });
  }

  // The years to draw and, if they are not those that were asked for, the reason.
  function yearsToDraw(from, to, [min, max]) {
    const all = [min, Math.max(max, min + 1)];
    if (![from, to].every(box => box.value && box.validity.valid)) {
      return [all, `Give two years between ${min} and ${max}. Until then, all years are shown.`];
    }
    if (+from.value >= +to.value && min < max) {
      return [all, `The first year, ${from.value}, must come before the last, ${to.value}. All years are shown.`];
    }
    return [min < max ? [+from.value, +to.value] : all, ""];
  }

  // The measure in one year, with its interval and its flags.
  function reading({ x, y, low, high, marked }, year) {
    const i = x.indexOf(year);
    const interval = low?.[i] != null && `(${low[i].toFixed(2)} to ${high[i].toFixed(2)})`;
    return [y[i]?.toFixed(2) ?? "–", interval, marked?.[year]?.replaceAll(";", ", ")].filter(Boolean).join(" ");
  }

  function explorer(root, { populations, sexes, measures, years, palette, opening }) {
    const [min, max] = years;
    // These controls, with `chosen`, are the view. Each is kept in the address under its name.
    const controls = {
      measure: menu(measures),
      sex: menu({ ...sexes, ...(Object.keys(sexes).length > 1 && { each: "Both, in two panels" }) }),
      from: html("input", { type: "number", min, max }),
      to: html("input", { type: "number", min, max }),
      year: html("input", { type: "range", "aria-label": "Year to read off" }),
    };
    const { measure, sex, from, to, year } = controls;
    let chosen = [];
    let singled = null; // the population that the reader has picked out in the legend
    let unknown = []; // what the address names and the chart lacks

    function readAddress() {
      const asked = { ...opening, ...Object.fromEntries(new URLSearchParams(location.search)) };
      const codes = [...new Set(asked.populations.split(",").filter(Boolean))];
      const withCode = code => populations.find(one => one.code == code);
      chosen = codes.map(withCode).filter(Boolean);
      unknown = codes.filter(code => !withCode(code));
      Object.assign(year, { min, max });
      for (const [name, control] of Object.entries(controls)) {
        control.value = asked[name];
        if (control.selectedIndex == -1) {
          unknown.push(asked[name]);
          control.value = opening[name];
        }
      }
    }

    function writeAddress() {
      const query = new URLSearchParams(location.search);
      query.set("populations", chosen.map(one => one.code).join());
      for (const [name, control] of Object.entries(controls)) query.set(name, control.value);
      history.replaceState(history.state, "", `?${query}${location.hash}`.replaceAll("%2C", ","));
    }

    const redraw = () => root.dispatchEvent(new Event("input"));
    function choose(these) {
      chosen = these;
      redraw();
      writeAddress();
    }
    const boxes = populations.map(one => Object.assign(html("input", { type: "checkbox" }), {
      oninput: event => choose(event.target.checked ? [...chosen, one] : chosen.filter(other => other != one)),
    }));
    const legend = html("div", { class: "legend", role: "group", "aria-label": "Legend" });
    const warning = html("div", { class: "warning", role: "alert" });
    const pictures = html("div");
    const yearShown = html("output");
    const table = html("table");
    root.append(
      html("div", { class: "row" },
        html("label", {}, "Measure ", measure),
        html("label", {}, "Sex ", sex),
        html("span", {}, html("label", {}, "From ", from), html("label", {}, " to ", to))),
      warning,
      html("details", {}, html("summary", {}, "Add a population"),
        html("div", { class: "row" },
          button(() => choose([...new Set([...chosen, ...populations])]), "Show all"),
          button(() => choose([]), "Clear all")),
        html("div", { class: "list" }, ...populations.map(({ name }, i) => html("label", {}, boxes[i], name)))),
      html("div", {}, legend, pictures),
      html("div", { class: "slide" }, yearShown, year),
      table,
    );

    root.addEventListener("input", event => {
      if (event.target != root) unknown = [];
    }, { capture: true });
    // Browsers limit how often an address may change, so the slider waits until it is let go.
    for (const control of [measure, sex, from, to]) control.oninput = writeAddress;
    year.onchange = writeAddress;
    pictures.onclick = ({ clientX }) => {
      const { left, width } = pictures.getBoundingClientRect();
      const share = (clientX - left - MARGIN.left) / (width - MARGIN.left - MARGIN.right);
      year.value = Math.round(+year.min + share * (year.max - year.min));
      redraw();
      writeAddress();
    };
    window.addEventListener("popstate", () => {
      readAddress();
      redraw();
    });
    readAddress();

    // The legend is rebuilt only when it changes, so that its buttons keep the keyboard's focus.
    let listed = null;
    function drawLegend(looks) {
      if (listed != chosen) {
        listed = chosen;
        singled = null;
        legend.replaceChildren(...chosen.map(one => button(() => {
          singled = singled == one ? null : one;
          redraw();
        }, swatch(looks.get(one)), one.name)));
      }
      chosen.forEach((one, i) => legend.children[i].setAttribute("aria-pressed", one == singled));
    }

    return width => {
      const looks = looksOf(chosen, palette);
      const [limits, fault] = yearsToDraw(from, to, years);
      const lacking = unknown.length ? `The address names what this chart does not have: ${unknown.join(", ")}.` : "";
      warning.textContent = [fault, lacking].join(" ").trim();
      [year.min, year.max] = limits;
      yearShown.textContent = `Values in ${year.value}`;
      boxes.forEach((box, i) => (box.checked = chosen.includes(populations[i])));
      drawLegend(looks);

      function line(population, key) {
        const own = population.sexes[key] ?? {};
        const y = own[measure.value] ?? [];
        return {
          x: y.map((_, i) => own.from + i),
          y,
          low: own[`${measure.value}_low`],
          high: own[`${measure.value}_high`],
          marked: own.flags,
          faint: singled && singled != population,
          ...looks.get(population),
        };
      }
      const keys = Object.keys(sexes);
      pictures.replaceChildren(...keys.filter(key => ["each", key].includes(sex.value)).map(key => {
        const lines = chosen.map(one => line(one, key));
        const span = lines.flatMap(({ x, y, low = [], high = [] }) =>
          x.flatMap((at, i) => (at >= limits[0] && at <= limits[1] ? [y[i], low[i], high[i]] : [])));
        const title = `${sexes[key]}: ${measures[measure.value]}`;
        return panel({ width, height: 340, title, xLabel: "Year", limits, span, cursor: +year.value }, lines);
      }));
      table.replaceChildren(
        html("tr", {}, ...["Population", ...Object.values(sexes)].map(name => html("th", {}, name))),
        ...chosen.map(one => html("tr", {},
          html("td", {}, swatch(looks.get(one)), one.name),
          ...keys.map(key => html("td", {}, reading(line(one, key), +year.value))))),
      );
    };
  }

  customElements.define("modalage-chart", class extends HTMLElement {
    connectedCallback() {
      if (this.shadowRoot) return;
      const root = html("div");
      const content = JSON.parse(this.getAttribute("content"));
      this.attachShadow({ mode: "open" }).append(html("style", {}, this.getAttribute("look")), root);
      const draw = { slider, explorer }[this.getAttribute("kind")](root, content);
      let width = 0;
      root.oninput = () => draw(width);
      this.toggleAttribute("data-lm-suppress-shortcuts", true); // or JupyterLab takes the keys for itself
      new ResizeObserver(() => requestAnimationFrame(() => {
        if (!root.clientWidth || root.clientWidth == width) return;
        width = root.clientWidth;
        draw(width);
      })).observe(root);
    }
  });
})();
