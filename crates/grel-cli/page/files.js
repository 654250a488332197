// Opening a table, saying how it is read, and getting the work out again.

import { ask, post } from "./api.js";
import { button, byId, counted, dialog, field, fill, h, select, signButton } from "./dom.js";
import { change, complain, events, follow, model, show } from "./model.js";

/** @import { Reading, State } from "./model.js" */

/** @param {File | undefined} file */
async function upload(file) {
  if (!file) return;
  model.facets = [];
  try {
    await follow(`Opening ${file.name}`, post(`upload?name=${encodeURIComponent(file.name)}`, file));
  } catch (error) {
    show(await post("state").catch(() => model.state));
    if (!model.state.failure) complain(error);
  }
}

/** @param {(file: File | undefined) => unknown} take */
function pick(take) {
  const input = h("input", { type: "file", onchange: () => take(input.files?.[0]) });
  input.click();
}

/** @param {File | undefined} file */
async function loadRecipe(file) {
  if (!file) return;
  const bytes = new Uint8Array(await file.arrayBuffer());
  await change("load", { bytes: Array.from(bytes) }, "Running the recipe");
}

/**
 * @param {string} address
 * @param {string} name
 */
function download(address, name) {
  h("a", { href: address, download: name }).click();
}

/** @param {Reading} reading */
function readingFields(reading) {
  const texts = [
    ["delimiter", "Delimiter"],
    ["encoding", "Encoding"],
    ["skip", "Lines above the header"],
    ["sheet", "Sheet"],
    ["record-path", "Record path"],
    ["widths", "Column widths, as in 4,8,9"],
    ["escape", "Character before a quote in a cell"],
    ["limit", "Most rows"],
  ];
  const flags = [
    ["no-header", "The first line is a row"],
    ["no-quotes", "Read quotes as text"],
    ["trim", "Trim each cell"],
    ["guess-types", "Read numbers as numbers"],
  ];
  const from = select([["", "Automatic"], ...model.catalogue.formats], String(reading.from ?? ""), {
    name: "from",
  });
  const inputs = [
    ...texts.map(([name]) =>
      h("input", {
        name,
        value: reading[name],
        placeholder: { limit: "All", widths: "None", escape: "None" }[name] ?? "Automatic",
        spellcheck: "false",
      }),
    ),
    ...flags.map(([name]) => h("input", { name, type: "checkbox", checked: reading[name] === true })),
  ];
  const fields = [
    field("Format", from),
    ...[...texts, ...flags].map(([, title], place) => field(title, inputs[place])),
  ];
  const values = () =>
    inputs.map((input) => [input.name, input.type === "checkbox" ? input.checked : input.value]);
  const submit = () =>
    change(
      "reread",
      { reading: { ...reading, from: from.value, ...Object.fromEntries(values()) } },
      "Reading the file",
    );
  return { element: h("div", { class: "fields columns" }, fields), submit };
}

function openReading() {
  const { table } = model.state;
  if (!table) return;
  const { element, submit } = readingFields(table.reading);
  const read = h(
    "p",
    {},
    `The file was read as ${table.format}`,
    table.delimiter && [" with “", h("code", {}, table.delimiter), "” between cells"],
    ".",
  );
  const guesses = table.guesses.map((guess) => h("p", { class: "trouble" }, guess));
  dialog("How the file is read", [read, ...guesses, element], { action: "Read again", submit });
}

function openExport() {
  const format = select(model.catalogue.extensions, model.state.table?.extension ?? "csv");
  const [command, notes] = [
    h("textarea", { class: "source", readonly: true, rows: 4 }),
    h("p", { role: "status" }),
  ];
  const describe = () =>
    post("recipe", { extension: format.value }).then((answer) => (command.value = answer.command), complain);
  const submit = async () => {
    const answer = await ask("export", "export", { extension: format.value }, "Exporting").catch(complain);
    if (answer) download("download", answer.name);
    fill(notes, answer && [`Exported ${answer.name}. `, answer.notes.join(" ")]);
    return false;
  };
  const copy = () =>
    navigator.clipboard.writeText(command.value).then(() => fill(notes, "Copied."), complain);
  format.addEventListener("change", describe);
  const about = "Save the recipe as recipe.json, and this repeats the work in a terminal.";
  const body = [
    field("Format", format, "All the rows are exported, whichever the facets choose."),
    field("Command", command, about),
    notes,
  ];
  dialog("Export", body, { action: "Export", submit, extra: [button("Copy the command", copy)] });
  describe();
}

async function saveRecipe() {
  const answer = await post("recipe", { extension: "csv" }).catch(complain);
  if (answer)
    download(URL.createObjectURL(new Blob([answer.recipe], { type: "application/json" })), "recipe.json");
}

/** @param {State} state */
function start({ busy, failure, recent }) {
  if (busy) return [h("h2", {}, "Opening the table…")];
  const forget = (/** @type {typeof recent[0]} */ { id, name, steps }) => {
    dialog(
      `Forget ${name}?`,
      [h("p", {}, `This drops its ${counted(steps, "step")}. Your own file stays.`)],
      { action: "Forget", submit: () => change("forget", { id }) },
    );
  };
  const earlier = recent.map((one) => {
    const onclick = () => change("open", { id: one.id }, `Opening ${one.name}`);
    const open = h(
      "button",
      { onclick },
      h("bdi", {}, one.name),
      h("small", {}, `${counted(one.steps, "step")} · ${one.place}`),
    );
    return h(
      "li",
      {},
      open,
      signButton("×", `Forget ${one.name}`, () => forget(one)),
    );
  });
  const again = failure && readingFields(failure.reading);
  return [
    failure &&
      again &&
      h(
        "section",
        { class: "failure" },
        h("h2", {}, `${failure.name} could not be opened`),
        h("p", { class: "bad" }, failure.error),
        again.element,
        button("Read again", again.submit),
      ),
    h(
      "section",
      { class: "drop" },
      h("h2", {}, "Drop a table here"),
      h("p", {}, "CSV, Excel, JSON, XML, Parquet or an OpenRefine project. It stays on this computer."),
      button("Choose a file", () => pick(upload), { class: "primary" }),
    ),
    earlier.length > 0 &&
      h("section", {}, h("h2", {}, "Carry on with"), h("ul", { class: "recent" }, earlier)),
  ];
}

events.addEventListener("table", () => {
  const { table } = model.state;
  [byId("start").hidden, byId("bench").hidden] = [table !== null, table === null];
  [document.title, byId("title").textContent] = [
    table ? `${table.name} · grel` : "grel",
    table?.name ?? "grel",
  ];
  const guesses = table?.guesses.length ? ` · ${counted(table.guesses.length, "note")}` : "";
  const actions = table && [
    button(`Read as ${table.format}${guesses}`, openReading, {
      class: guesses && "doubt",
      "data-key": "reading",
    }),
    button("Open another", () => change("close")),
    button("Load recipe", () => pick(loadRecipe)),
    button("Save recipe", saveRecipe),
    button("Export", openExport, { class: "primary" }),
  ];
  fill(byId("actions"), actions);
  fill(byId("start"), !table && start(model.state));
  if (!table) fill(byId("size"));
});

document.addEventListener(
  "dragover",
  (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault(),
);
document.addEventListener("drop", (event) => {
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  upload(event.dataTransfer.files[0]);
});
