// Any turbine's trends beside its sisters'. any_turbine.py packs them; one is unpacked when chosen.
(() => {
  const section = document.getElementById("trends");
  if (!section) return;
  const MISSING = 255;
  const turbine = document.getElementById("trends-turbine");
  const subtract = document.getElementById("trends-excess");
  const chosen = new Map(); // Each sensor's indicator stays when another turbine is chosen.
  let data;

  function curve(sensor, row, column, kind) {
    const [, label, , , start, text] = sensor.turbines[row];
    const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
    const columns = sensor.indicators.length;
    const count = (bytes.length - 20 * columns) / (4 + 2 * columns);
    const times = new Uint32Array(bytes.buffer, 0, count);
    const scales = new Float32Array(bytes.buffer, 4 * count + 20 * column, 5);
    const codes = bytes.subarray(4 * count + 20 * columns + (2 * column + kind) * count);
    const known = [...times.keys()].filter((at) => codes[at] != MISSING);
    const x = known.map((at) => 1000 * (start + times[at]));
    const y = known.map((at) => scales[kind] + scales[2 + kind] * codes[at]);
    return { label, x, y, sigma: scales[4] };
  }

  const dates = (times) => times.map((time) => new Date(time).toISOString().slice(0, 19));
  const median = (values) => {
    const sorted = [...values].sort((a, b) => a - b);
    return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
  };
  const longestPause = ({ x }, { gap }) => gap * median(x.slice(1).map((time, at) => time - x[at]));

  // No line crosses a long pause.
  function broken(own, looks) {
    const longest = longestPause(own, looks);
    const rows = own.x.flatMap((time, at) => (time - own.x[at - 1] > longest ? [-at, at] : [at]));
    return { x: dates(rows.map((at) => own.x[Math.abs(at)])), y: rows.map((at) => own.y[at] ?? null) };
  }

  // At each time, every sister's latest reading counts, if it is recent.
  function medianOf(sisters, times, looks) {
    const pauses = sisters.map((sister) => longestPause(sister, looks));
    return times.map((time) => {
      const values = sisters.flatMap(({ x, y }, which) => {
        const at = x.findLastIndex((other) => other <= time);
        return time - x[at] <= pauses[which] ? [y[at]] : [];
      });
      return values.length >= looks.fewest ? median(values) : null;
    });
  }

  function figureOf(sensor, row, column) {
    const { looks } = data;
    const kind = subtract.checked && curve(sensor, row, column, 1).x.length ? 1 : 0;
    const own = curve(sensor, row, column, kind);
    const [, , first, last] = sensor.turbines[row];
    const sisters = Array.from({ length: last - first + 1 }, (_, at) => first + at)
      .filter((other) => other != row)
      .map((other) => curve(sensor, other, column, kind))
      .filter((sister) => sister.x.length);
    const traces = [];
    if (kind) {
      const [from, to, reach] = [own.x[0], own.x.at(-1), looks.sigmas * own.sigma];
      traces.push({ ...looks.band, x: dates([from, to, to, from]), y: [reach, reach, -reach, -reach] });
    }
    for (const sister of sisters) traces.push({ ...looks.sister, ...broken(sister, looks), name: sister.label });
    if (sisters.length) {
      const name = sisters.length > 1 ? `${sisters.length} other turbines` : sisters[0].label;
      traces.push({ ...looks.sister, x: [null], y: [null], name, showlegend: true });
    }
    if (sisters.length >= looks.fewest) {
      const middle = broken({ x: own.x, y: medianOf(sisters, own.x, looks) }, looks);
      traces.push({ ...looks.median, ...middle });
    }
    traces.push({ ...looks.own, ...broken(own, looks), name: own.label });

    const layout = structuredClone(looks.layout);
    layout.yaxis.title.text = sensor.indicators[column].titles[kind];
    const margin = (own.x.at(-1) - own.x[0]) / 50;
    if (margin) layout.xaxis.range = dates([own.x[0] - margin, own.x.at(-1) + margin]);
    let remark = subtract.checked && !kind ? "As measured, since it has no healthy value." : "";
    if (!own.x.length) remark = "This turbine has no values of it.";
    if (sensor.omitted) remark += ` ${sensor.omitted} more indicators did not fit; windcm.plot_indicator draws any.`;
    return [{ data: traces, layout }, remark.trim()];
  }

  function panel(sensor, row) {
    const add = (parent, tag, properties) => parent.appendChild(Object.assign(document.createElement(tag), properties));
    const figure = document.createElement("figure");
    const caption = add(figure, "figcaption");
    const choice = add(add(caption, "label", { textContent: sensor.name }), "select", { ariaLabel: `Indicator of ${sensor.name}` });
    const groups = {};
    sensor.indicators.forEach(({ name, family }, column) => {
      groups[family] ??= add(choice, "optgroup", { label: family });
      groups[family].append(new Option(name, column));
    });
    choice.value = chosen.get(sensor) ?? sensor.first;
    const note = add(caption, "small");
    const place = add(figure, "div", { className: "plot" });
    place.style.height = `${data.looks.layout.height}px`;
    const content = add(place, "script", { type: "application/json" });
    choice.oninput = () => {
      chosen.set(sensor, Number(choice.value));
      const [plot, remark] = figureOf(sensor, row, chosen.get(sensor));
      [content.textContent, note.textContent] = [JSON.stringify(plot), remark];
      plots.watch(place);
    };
    choice.oninput();
    return figure;
  }

  function show() {
    data ??= JSON.parse(document.getElementById("trends-data").textContent);
    const panels = data.sensors.flatMap((sensor) => {
      const row = sensor.turbines.findIndex(([name]) => name == turbine.value);
      return row < 0 ? [] : [panel(sensor, row)];
    });
    if (panels.length % 2) panels.at(-1).className = "across";
    section.querySelectorAll(".plot").forEach(plots.forget);
    const none = turbine.value ? "It has no readings of a running machine." : "";
    section.querySelector(".plots").replaceChildren(...(panels.length ? panels : [none]));
  }

  turbine.addEventListener("input", show);
  subtract.addEventListener("input", show);
  addEventListener("click", (event) => {
    const link = event.target.closest("a[href='#trends'][data-turbine]");
    if (!link) return;
    turbine.value = link.dataset.turbine;
    show();
  });
  if (turbine.options.length == 2) turbine.selectedIndex = 1;
  if (turbine.value) show();
})();
