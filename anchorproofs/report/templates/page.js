document.getElementById("filter")?.addEventListener("input", ({ target }) => {
  const rows = [...document.querySelectorAll("tr.bound")];
  for (const row of rows) row.hidden = !row.textContent.toLowerCase().includes(target.value.trim().toLowerCase());
  const count = rows.filter((row) => !row.hidden).length;
  document.getElementById("shown").textContent = count < rows.length ? `${count} of ${rows.length}` : "";
});

// A link to something folded opens it, and takes the keyboard there.
function unfold(hash) {
  const target = document.getElementById(hash.slice(1));
  if (!target?.matches("details")) return;
  for (let fold = target; fold; fold = fold.parentElement.closest("details")) fold.open = true;
  target.scrollIntoView();
  setTimeout(() => target.querySelector("summary").focus());
}
unfold(location.hash);
addEventListener("hashchange", () => unfold(location.hash));
addEventListener("click", ({ target }) => unfold(target.closest("a")?.getAttribute("href") ?? ""));

// On paper nothing can be unfolded.
addEventListener("beforeprint", () => {
  const closed = document.querySelectorAll(".fold:not([open])");
  closed.forEach((fold) => (fold.open = true));
  addEventListener("afterprint", () => closed.forEach((fold) => (fold.open = false)), { once: true });
});

for (const node of document.querySelectorAll("[data-node]")) {
  const edges = document.querySelectorAll(`[data-ends~="${node.dataset.node}"]`);
  for (const [event, lit] of [["pointerenter", true], ["pointerleave", false], ["focus", true], ["blur", false]]) {
    node.addEventListener(event, () => edges.forEach((edge) => edge.classList.toggle("lit", lit)));
  }
}
