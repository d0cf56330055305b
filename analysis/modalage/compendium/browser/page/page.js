// The page where one drops a file. All that comes from the file is shown as text, never as markup.
const $ = id => document.getElementById(id);
function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}
// The book keeps its reader's choice of theme here.
document.documentElement.style.colorScheme = { dark: "dark", light: "light" }[localStorage.mode] ?? "";

const DOING = { estimate: "Estimating…", report: "Writing the report…", inspect: "Reading…" };
const ADVICE = {
  MemoryError: "These data need more memory than a browser gives. Give a part of them, or use the installed package.",
  NotReadableError: "The file has changed or moved since it was chosen. Choose it again.",
  NotFoundError: "The file has changed or moved since it was chosen. Choose it again.",
};
const MOST_BYTES = 500e6;
let worker, ready;
let files = new Map(); // by path; none stands for the sample
let running = null; // the job that the worker has
let waiting = null; // the job to give it next, which makes the running one obsolete
let estimated = null; // the last job of `estimate`, with its result
let offered = /(?!)/; // the options, once Python has listed them
let stderr = "";

function tell(text, share) {
  $("status").textContent = text;
  $("progress").hidden = !(share || running);
  if (share) $("progress").value = share;
  else $("progress").removeAttribute("value");
  $("stop").hidden = !(ready && running);
}

function start() {
  worker?.terminate();
  ready = false;
  running = null;
  worker = new Worker("worker.js");
  worker.onerror = error => receive({ unloaded: error.message ?? "worker.js is missing" });
  worker.onmessage = ({ data }) => receive(data);
}

function receive(message) {
  if (message.loading) {
    tell(`Loading ${message.loading}…`, message.share);
  } else if (message.unloaded) {
    tell("Python could not be loaded.");
    $("messages").replaceChildren();
    say(`Error: Python could not be loaded. Check your connection, and reload this page. (${message.unloaded})`);
  } else if (message.help) {
    ready = true;
    $("help").textContent = message.help.slice(message.help.indexOf("Options:"));
    offered = optionsIn(message.help);
    next("Ready.");
  } else if (message.stderr) {
    stderr += message.stderr;
    const percent = message.stderr.match(/\r.*?(\d+)%\|/); // the command's progress bar
    if (percent) tell(DOING[running.command], percent[1] / 100);
  } else if (message.crashed) {
    say(`Error: ${ADVICE[message.name] ?? `modalage failed, by a fault of its own.\n${message.crashed}`}`);
    start();
  } else if (message.result) {
    if (!waiting && running.files == files) finish(running, message.result);
    // The options stay for the next file, so say that they were used.
    const done = running.line.trim() ? `Done, with ${running.line.trim()}` : "Done.";
    running = null;
    next(message.result.name || message.result.text ? done : "Stopped by an error.");
  }
}

function next(otherwise) {
  if (!ready || running) return;
  if (!waiting) return tell(otherwise);
  running = waiting;
  waiting = null;
  stderr = "";
  worker.postMessage(running);
  tell(DOING[running.command]);
}

function estimate() {
  for (const id of ["messages", "results"]) $(id).replaceChildren();
  for (const id of ["csv", "report", "inspect", "printed"]) $(id).hidden = true;
  $("estimate").disabled = false;
  if ([...files.values()].reduce((sum, file) => sum + file.size, 0) > MOST_BYTES) return say(`Error: ${ADVICE.MemoryError}`);
  // A phone or a word processor turns two hyphens into a dash, and curls quotes.
  const line = $("options").value.replace(/(^|\s)[–—](?=[a-z])/g, "$1--").replace(/[“”]/g, '"');
  waiting = { command: "estimate", files, line };
  next();
}

// The report is on the estimates that are shown, whatever has been typed since.
function follow(command) {
  waiting = { ...estimated.job, command };
  next();
}

function finish(job, result) {
  const said = stderr.replace(/\r[^\n]*?\d+%\|[^\]\n]*\]/g, "").replace(/^(Usage:|Try 'modalage|Matplotlib is building).*/gm, "");
  said.split(/^(?=Note:|Error:)/m).map(text => text.trim()).filter(Boolean).forEach(say);
  $("printed").textContent = result.text;
  $("printed").hidden = !result.text;
  if (job.command == "estimate") {
    estimated = { job, result };
    $("inspect").hidden = false;
    $("csv").hidden = $("report").hidden = !result.name;
    if (result.name) show(result);
  } else if (result.name) {
    download(result);
  }
}

// Matches an option that the help lists, with its value if that is one of a fixed few.
function optionsIn(help) {
  const patterns = [...help.matchAll(/^  (--[a-z-]+)(?: \[([\w|-]+)\])?/gm)].map(([, flag, choices]) =>
    choices ? `${flag}(?: (?:${choices}))?` : flag);
  return new RegExp(`((?:${patterns.join("|")})(?![\\w-]))`);
}

// A note or an error. Each option that it names is a button, which starts to type it.
function say(text) {
  if ([...$("messages").children].some(earlier => earlier.textContent == text)) return;
  const pieces = text.split(offered).map((piece, at) =>
    at % 2 ? element("button", { title: "Add this option", onclick: () => type(piece) }, piece) : piece);
  $("messages").append(element("p", { className: text.startsWith("Error") ? "error" : "note" }, ...pieces));
}

function type(option) {
  $("options").value = `${$("options").value.trim()} ${option} `.trimStart();
  $("options").focus();
}

function show({ columns, rows, count, flags }) {
  const cell = (text, at) => element("td", { className: columns[at] == "M" ? "mode" : "" }, text);
  const table = element("table", {},
    element("thead", {}, element("tr", {}, ...columns.map(name => element("th", { scope: "col" }, name)))),
    element("tbody", {}, ...rows.map(row => element("tr", {}, ...row.map(cell)))));
  const cut = count > rows.length ? `, and all ${count} rows: these are the first ${rows.length}` : "";
  $("results").replaceChildren(
    element("p", {}, `M is in years. Its interval is at 95%, unless you gave --level. The CSV has `,
      element("a", { href: "../manual/commands.html" }, "more columns"), `${cut}.`),
    ...flags.map(([flag, meaning]) => element("p", { className: "note" }, `Flag ${flag}: ${meaning}`)),
    element("div", { className: "wide", tabIndex: 0 }, table));
}

function download({ name, content }) {
  element("a", { href: URL.createObjectURL(new Blob([content])), download: name }).click();
}

function choose(chosen) {
  files = chosen;
  const names = new Set([...files.keys()].map(path => path.split("/")[0]));
  $("chosen").textContent = [...names].join(", ") || "The sample: Denmark";
  $("add").hidden = !files.size;
  estimate();
}

// The files of a dropped file or folder, each with its path.
async function filesIn(entry) {
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((ok, fail) => entry.file(ok, fail))]];
  const reader = entry.createReader(), found = [];
  for (;;) {
    const some = await new Promise((ok, fail) => reader.readEntries(ok, fail));
    if (!some.length) return found;
    for (const inner of some) found.push(...(await filesIn(inner)));
  }
}

function pick(kept) {
  $("files").onchange = () => {
    const picked = [...$("files").files].map(file => [file.name, file]);
    $("files").value = ""; // so that the same file can be chosen again
    if (picked.length) choose(new Map([...kept, ...picked]));
  };
  $("files").click();
}

$("choose").onclick = () => pick([]);
$("add").onclick = () => pick(files);
$("sample").onclick = () => choose(new Map());
$("form").onsubmit = event => {
  event.preventDefault();
  estimate();
};
$("csv").onclick = () => download(estimated.result);
$("report").onclick = () => follow("report");
$("inspect").onclick = () => follow("inspect");
$("stop").onclick = start;
document.ondragover = event => {
  event.preventDefault();
  $("drop").classList.add("over");
};
document.ondragleave = () => $("drop").classList.remove("over");
document.ondrop = async event => {
  $("drop").classList.remove("over");
  const items = [...event.dataTransfer.items].filter(item => item.kind == "file");
  if (!items.length) return;
  event.preventDefault();
  const found = items.map(item => {
    const entry = item.webkitGetAsEntry(), file = item.getAsFile();
    return entry?.isDirectory ? filesIn(entry) : [[file.name, file]];
  });
  const dropped = new Map((await Promise.all(found)).flat());
  if (dropped.size) choose(dropped);
  else say("Error: that folder is empty.");
};
start();
