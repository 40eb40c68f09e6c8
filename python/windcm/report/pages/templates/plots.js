// Drawing is slow, so a plot is drawn when it comes near the window, or when the page is printed.
const plots = (() => {
  const PRINTED_WIDTH = 850; // Pixels. The style sheet shrinks that to fit A4 and Letter.

  function withDates(key, value) {
    if (typeof value?.seconds !== "string") return value;
    const bytes = Uint8Array.from(atob(value.seconds), (letter) => letter.charCodeAt(0));
    return Array.from(new Float64Array(bytes.buffer), (seconds) =>
      new Date(1000 * seconds).toISOString().slice(0, 19),
    );
  }

  function draw(place, width) {
    const figure = JSON.parse(place.querySelector("script").textContent, withDates);
    const canvas = place.querySelector("div") ?? place.appendChild(document.createElement("div"));
    const layout = { ...figure.layout, width, height: place.clientHeight };
    Plotly.newPlot(canvas, figure.data, layout, { displayModeBar: false });
    place.dataset.width = width;
  }

  const near = new Set();
  let printing = false;
  let scheduled = false;
  // One at a time, so that scrolling stays smooth.
  function drawNext() {
    scheduled = false;
    const due = (place) => place.clientWidth && place.dataset.width != place.clientWidth;
    const place = printing ? null : [...near].find(due);
    if (!place) return;
    schedule();
    draw(place, place.clientWidth);
  }

  function schedule() {
    if (!scheduled) setTimeout(drawNext);
    scheduled = true;
  }

  const watcher = new IntersectionObserver(
    (changes) => {
      for (const { target, isIntersecting } of changes) near[isIntersecting ? "add" : "delete"](target);
      schedule();
    },
    { rootMargin: "200px" },
  );
  const places = [...document.querySelectorAll(".plot")];
  for (const place of places) watcher.observe(place);
  addEventListener("resize", schedule);
  addEventListener("beforeprint", () => {
    printing = true;
    for (const place of places) if (!place.closest("details:not([open])")) draw(place, PRINTED_WIDTH);
  });
  addEventListener("afterprint", () => {
    printing = false;
    schedule();
  });

  // For plots that a script adds, changes or takes away.
  return {
    watch(place) {
      delete place.dataset.width;
      watcher.observe(place);
      schedule();
    },
    forget(place) {
      watcher.unobserve(place);
      near.delete(place);
      if (place.querySelector("div")) Plotly.purge(place.querySelector("div"));
    },
  };
})();
