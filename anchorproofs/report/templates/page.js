const body = document.querySelector("#overview tbody");
const rows = [...body.rows];
const words = document.getElementById("filter");
const verdict = document.getElementById("verdict");

function filter() {
  const sought = words.value.trim().toLowerCase();
  for (const row of rows) {
    const matches = row.textContent.toLowerCase().includes(sought);
    row.hidden = !matches || (verdict.value !== "" && row.dataset.verdict !== verdict.value);
  }
  const count = rows.filter((row) => !row.hidden).length;
  document.getElementById("shown").textContent = count < rows.length ? `${count} of ${rows.length}` : "";
}
words.addEventListener("input", filter);
verdict.addEventListener("change", filter);

for (const button of document.querySelectorAll("[data-sort]")) {
  button.addEventListener("click", () => {
    const heading = button.parentElement;
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const value = (row) => row.dataset[button.dataset.sort];
    // Claims with no ratio go last either way.
    const order = (a, b) => (value(a) === "") - (value(b) === "") || sign * (value(a) - value(b));
    body.append(...[...rows].sort(order));
  });
}

for (const node of document.querySelectorAll("[data-node]")) {
  const edges = document.querySelectorAll(`[data-ends~="${node.dataset.node}"]`);
  for (const [event, lit] of [["pointerenter", true], ["pointerleave", false], ["focus", true], ["blur", false]]) {
    node.addEventListener(event, () => edges.forEach((edge) => edge.classList.toggle("lit", lit)));
  }
}
