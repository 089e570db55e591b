// What every page has beyond its HTML. The pages work without any of it.

const working = document.getElementById("working");

let downloadWatch = 0;

/**
 * The bar runs from when a page or a download is asked for until it comes. A download brings
 * no page, but changes a cookie; from then on the browser shows its progress.
 * @param {boolean} on
 */
function showWorking(on) {
  if (working) working.hidden = !on;
  clearInterval(downloadWatch);
  if (!on) return;
  const before = document.cookie;
  downloadWatch = setInterval(() => {
    if (document.cookie !== before) showWorking(false);
  }, 200);
}

window.addEventListener("beforeunload", () => showWorking(true));
window.addEventListener("pageshow", () => showWorking(false));
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") showWorking(false);
});

for (const list of document.querySelectorAll(".filters select")) {
  if (list instanceof HTMLSelectElement) list.addEventListener("change", () => list.form?.requestSubmit());
}

for (const button of document.querySelectorAll("[data-copy]")) {
  const box = document.getElementById(button.getAttribute("data-copy") ?? "");
  button.addEventListener("click", () => {
    if (!(box instanceof HTMLInputElement)) return;
    box.select();
    void navigator.clipboard.writeText(box.value);
  });
}

const narrow = document.getElementById("narrow");
if (narrow instanceof HTMLInputElement) {
  narrow.addEventListener("input", () => {
    for (const item of document.querySelectorAll(".side li")) {
      item.toggleAttribute("hidden", !item.textContent.toLowerCase().includes(narrow.value.toLowerCase()));
    }
  });
}

/**
 * Scrolls a list, and not the page, so that an element in it is in sight.
 * @param {Element | null} list
 * @param {Element | null | undefined} item
 */
function reveal(list, item) {
  if (!list || !item) return;
  const outer = list.getBoundingClientRect();
  const inner = item.getBoundingClientRect();
  if (inner.bottom > outer.bottom) list.scrollTop += inner.top - outer.top - outer.height / 2;
  if (inner.right > outer.right) list.scrollLeft += inner.left - outer.left - outer.width / 2;
}

for (const list of document.querySelectorAll(".side, .columns")) {
  reveal(list, list.querySelector("[aria-current]"));
}

// A wide grid comes back where it was after a sort, a filter or a turn of the page.
const grid = document.querySelector(".grid:has(.filters)");
if (grid) {
  const place = `scroll ${new URLSearchParams(location.search).get("table")}`;
  grid.scrollLeft = Number(sessionStorage.getItem(place));
  window.addEventListener("pagehide", () => sessionStorage.setItem(place, String(grid.scrollLeft)));
}

/**
 * Lights the lines of one table of the diagram, and the tables at their ends.
 * @param {Element} diagram
 * @param {EventTarget | null} pointed
 */
function light(diagram, pointed) {
  const table = pointed instanceof Element ? pointed.closest("[data-table]")?.getAttribute("data-table") : null;
  /** @type {Set<string | null>} */
  const neighbours = new Set();
  for (const line of diagram.querySelectorAll("[data-tables]")) {
    const ends = line.getAttribute("data-tables")?.split(" ") ?? [];
    if (line.classList.toggle("lit", ends.includes(table ?? ""))) {
      for (const end of ends) neighbours.add(end);
    }
  }
  for (const box of diagram.querySelectorAll("[data-table]")) {
    box.classList.toggle("lit", neighbours.has(box.getAttribute("data-table")));
  }
}

const diagram = document.querySelector(".diagram");
diagram?.addEventListener("mouseover", (event) => light(diagram, event.target));
diagram?.addEventListener("focusin", (event) => light(diagram, event.target));

/**
 * Waits for the guesses. Only the overview shows them unasked, and not while a form is being filled in.
 * @param {HTMLElement} notice
 */
async function awaitGuesses(notice) {
  await fetch("/guessed");
  if (notice.hasAttribute("data-reload") && !(document.activeElement instanceof HTMLInputElement)) {
    location.reload();
    return;
  }
  const again = document.createElement("a");
  again.href = location.pathname + location.search;
  again.textContent = "Show this page with them";
  notice.style.minHeight = `${notice.offsetHeight}px`;
  notice.replaceChildren("Dates, letters and relations are worked out. ", again);
}

const guessing = document.getElementById("guessing");
if (guessing) void awaitGuesses(guessing);
