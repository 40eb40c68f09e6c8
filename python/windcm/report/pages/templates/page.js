// Links that unfold what they lead to, one turbine's coverage, and the filter of a large farm.
(() => {
  function unfold(hash) {
    const target = document.getElementById(hash.slice(1));
    for (const part of target?.querySelectorAll(":scope > details") ?? []) part.open = true;
  }
  addEventListener("click", (event) => unfold(event.target.closest("a[href^='#']")?.hash ?? ""));
  unfold(location.hash);

  // Paper cannot be unfolded.
  const folded = () => document.querySelectorAll("details.printed:not([open])");
  addEventListener("beforeprint", () => {
    const parts = folded();
    for (const part of parts) part.open = true;
    addEventListener("afterprint", () => parts.forEach((part) => (part.open = false)), { once: true });
  });

  const covered = document.querySelector("#coverage select");
  if (covered) {
    const places = [...document.querySelectorAll("#coverage td")];
    const whole = places.map((place) => [place.dataset.state, ...[...place.children].map((part) => part.textContent)]);
    const [cells, tables] = JSON.parse(document.querySelector("#coverage script").textContent);
    const show = () => {
      const own = new Map(tables).get(covered.value)?.map((index) => cells[index]) ?? whole;
      places.forEach((place, at) => {
        [place.dataset.state, place.firstChild.textContent, place.lastChild.textContent] = own[at];
      });
    };
    covered.addEventListener("input", show);
    addEventListener("click", (event) => {
      const link = event.target.closest("a[href='#coverage'][data-turbine]");
      if (!link) return;
      covered.value = link.dataset.turbine;
      show();
    });
  }

  const filter = document.getElementById("filter");
  if (!filter) return;
  const [name, status] = filter.querySelectorAll("input, select");
  const count = document.getElementById("shown");
  const all = document.getElementById("all");
  let most = Number(filter.dataset.most);

  function apply() {
    const wanted = name.value.trim().toLowerCase();
    const named = (row) => row.cells[0].textContent.toLowerCase().includes(wanted);
    const has = (row) => row.dataset.statuses.split("|").includes(status.value);
    const rows = document.querySelectorAll(".grid tbody tr");
    let found = 0;
    for (const row of rows) row.hidden = !(named(row) && (!status.value || has(row)) && ++found <= most);
    for (const row of document.querySelectorAll(".baselines tbody tr")) row.hidden = !named(row);
    count.textContent = `Showing ${Math.min(found, most)} of ${rows.length} turbines.`;
    all.textContent = `Show all ${found}`;
    all.hidden = found <= most;
  }
  filter.addEventListener("input", apply);
  all.addEventListener("click", () => {
    most = Infinity;
    apply();
  });
  apply();
})();
