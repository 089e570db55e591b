// The SQL page's editor: it completes names, and selects the place of an error.

const mostShown = 8;

/**
 * Returns the names that start with a word. The columns of the tables that the statement mentions come first.
 * @param {Record<string, string[]>} tables the columns of each
 * @param {string} statement
 * @param {string} word
 * @returns {{name: string, sql: string}[]}
 */
function candidates(tables, statement, word) {
  const words = new Set(statement.toLowerCase().split(/[^\p{L}\p{N}_]+/u));
  const labels = Object.keys(tables);
  const mentioned = labels.filter((label) => words.has(label.toLowerCase().split(".").pop() ?? ""));
  const columns = (mentioned.length > 0 ? mentioned : labels).flatMap((label) => tables[label]);
  return [...new Set(mentioned.length > 0 ? [...columns, ...labels] : [...labels, ...columns])]
    .filter((name) => name.toLowerCase().startsWith(word.toLowerCase()) && name !== word)
    .slice(0, mostShown)
    .map((name) => ({ name, sql: /^[\p{L}_][\p{L}\p{N}_.]*$/u.test(name) ? name : `\`${name.replaceAll("`", "``")}\`` }));
}

/**
 * @param {HTMLTextAreaElement} editor
 * @param {HTMLElement} list where the names are offered
 */
function attach(editor, list) {
  /** @type {Record<string, string[]>} */
  const tables = JSON.parse(editor.dataset.names ?? "{}");
  /** @type {{name: string, sql: string}[]} */
  let offered = [];
  let chosen = 0;

  const wordAtCaret = () => /[\p{L}\p{N}_]*$/u.exec(editor.value.slice(0, editor.selectionStart).slice(-200))?.[0] ?? "";

  /** @param {typeof offered} names */
  function offer(names, index = 0) {
    offered = names;
    chosen = index;
    list.replaceChildren(...names.map(({ name }, i) => {
      const item = document.createElement("li");
      item.id = `completion-${i}`;
      item.role = "option";
      item.ariaSelected = String(i === chosen);
      item.textContent = name;
      item.addEventListener("click", () => accept(i));
      return item;
    }));
    editor.setAttribute("aria-activedescendant", names.length > 0 ? `completion-${chosen}` : "");
  }

  /** @param {number} index */
  function accept(index) {
    editor.setRangeText(offered[index].sql, editor.selectionStart - wordAtCaret().length, editor.selectionEnd, "end");
    editor.focus();
    offer([]);
  }

  editor.addEventListener("input", () => offer(wordAtCaret() ? candidates(tables, editor.value, wordAtCaret()) : []));
  editor.addEventListener("click", () => offer([]));
  editor.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: offered.length - 1 }[event.key];
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
      editor.form?.requestSubmit();
    } else if (offered.length > 0 && event.key === "Tab" && !event.shiftKey) {
      accept(chosen);
    } else if (offered.length > 0 && step !== undefined) {
      offer(offered, (chosen + step) % offered.length);
    } else {
      offer([]);
      return;
    }
    event.preventDefault();
  });

  const end = editor.value.length;
  editor.setSelectionRange(Number(editor.dataset.from ?? end), Number(editor.dataset.to ?? end));
}

const editor = document.getElementById("editor");
const list = document.getElementById("completions");
if (editor instanceof HTMLTextAreaElement && list) attach(editor, list);
