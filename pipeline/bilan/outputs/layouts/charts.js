"use strict";
{
  const box = document.getElementById("charts"), choice = box.querySelector("select");
  const data = JSON.parse(box.querySelector("script").textContent);
  const COLOURS = ["#8fbfe0", "#e08214", "#2e8b46", "#12466b"];

  const add = (parent, tag, attributes, text = "") => {
    const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
    for (const key in attributes) element.setAttribute(key, attributes[key]);
    element.textContent = text;
    return element;
  };
  const seriesOf = ({ labels, values }, zone = choice.selectedIndex) =>
    values.map((all) => data.empty.includes(zone) ? [] : all.slice(zone * labels.length, (zone + 1) * labels.length).map((tenths) => tenths / 10));

  // Rain as bars, and the others as lines. By year, PET would dwarf the rest.
  function chart(svg, labels, series) {
    const width = Math.max(svg.clientWidth, 340), left = 48, top = 24, base = 230, step = (width - left - 6) / labels.length;
    const most = Math.max(...series.flat(), 1), power = 10 ** Math.floor(Math.log10(most / 5));
    const tick = power * [1, 2, 5, 10].find((factor) => factor * power >= most / 5), ticks = Math.ceil(most / tick);
    const x = (i) => left + step * (i + 0.5), y = (value) => base - (base - top) * value / (tick * ticks);
    svg.replaceChildren();
    svg.setAttribute("viewBox", `0 0 ${width} 290`);
    add(svg, "text", { x: 2, y: 11 }, data.unit);
    for (let i = 0; i <= ticks; i++) {
      add(svg, "path", { d: `M${left} ${y(i * tick)}H${width}`, stroke: "#e5ebf0" });
      add(svg, "text", { x: left - 6, y: y(i * tick) + 4, "text-anchor": "end" }, +(i * tick).toFixed(2));
    }
    labels.forEach((label, i) => {
      if (i % Math.ceil(20 / step) === 0) add(svg, "text", { transform: `translate(${x(i) + 4} ${base + 12}) rotate(-45)`, "text-anchor": "end" }, label);
    });
    series.forEach((values, s) => {
      if (s) add(svg, "polyline", { points: values.map((value, i) => `${x(i)},${y(value)}`).join(" "), fill: "none", stroke: COLOURS[s], "stroke-width": 2 });
      values.forEach((value, i) => {
        const mark = s ? add(svg, "circle", { cx: x(i), cy: y(value), r: 3, fill: COLOURS[s] })
          : add(svg, "rect", { x: x(i) - step * 0.36, y: y(value), width: step * 0.72, height: base - y(value), fill: COLOURS[s] });
        add(mark, "title", {}, `${data.series[s]}, ${labels[i]}: ${value.toFixed(1)}`);
      });
    });
  }

  function draw() {
    for (const figure of box.querySelectorAll("figure")) {
      const own = data[figure.dataset.chart];
      chart(figure.querySelector("svg"), own.labels, seriesOf(own).map((values, s) => own === data.years && s === 1 ? [] : values));
    }
    const table = box.querySelector("table"), numeric = [false, ...data.months.labels];
    table.replaceChildren();
    addRow(table, [data.unit, ...data.months.labels], numeric, "th");
    seriesOf(data.months).forEach((values, s) => addRow(table, [data.series[s], ...values.map((value) => value.toFixed(1))], numeric));
  }

  data.zones.forEach((name) => choice.add(new Option(name)));
  data.series.forEach((name, s) => {
    const key = box.querySelector(".key").appendChild(document.createElement("span"));
    key.append(Object.assign(document.createElement("i"), { style: `background: ${COLOURS[s]}` }), name);
  });
  choice.addEventListener("change", draw);
  addEventListener("resize", draw);
  draw();
}
