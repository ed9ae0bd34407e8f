// Starts the page, keeps it in step with the server, and shows the document that the address names.

import { Adding } from "./adding.js";
import { call } from "./api.js";
import { setUpDialogs } from "./dialogs.js";
import { $, ask, counted, sentence, setText, setUpMenus, toast } from "./dom.js";
import { Library, isPending, isToCheck, showProgress, stateOf } from "./library.js";
import { hasUnsavedEdits, openDocument, resumeSaving } from "./saving.js";
import { Workspace } from "./workspace.js";

const PAUSES = { busy: 600, idle: 3000, afterEdit: 250 }; // milliseconds between looks at the folder

const currentId = () => location.hash.slice(1);
const listIsInView = () => $("library").offsetParent !== null;
const report = (error) => toast(error.status ? error.message : sentence(error.message), { bad: true });

let timer;
let opening = null; // the id whose result is being fetched
let unopened = {}; // { id, cause } of the last that could not be

const library = new Library();
const workspace = new Workspace({ onChecked: goToNext, onSaved: () => pollIn(PAUSES.afterEdit) });
const adding = new Adding(library, {
  onAdded(line, alone) {
    library.add(line);
    if (alone || (!currentId() && $("home").offsetParent)) location.hash = line.id;
    pollIn(PAUSES.afterEdit);
  },
  onRefused: (error) => listIsInView() || report(error),
});

function pollIn(pause) {
  clearTimeout(timer);
  timer = setTimeout(poll, pause);
}

async function poll() {
  try {
    await library.refresh();
    $("offline").hidden = true;
    route();
    if (!document.hidden) await workspace.refresh();
  } catch (error) {
    if (!("status" in error)) reportError(error);
    setText($("offline"), error.status ? sentence(error.message) : "The server does not answer. Is oghf serve still running?");
    $("offline").hidden = !$("unsaved").hidden && !$("workspace").hidden; // one banner says enough
  }
  pollIn(library.lines?.some(isPending) && !document.hidden ? PAUSES.busy : PAUSES.idle);
}

function route() {
  const id = currentId();
  const line = library.find(id);
  library.setCurrent(id);
  document.title = line ? `${line.name} – oghf` : "oghf";
  if (workspace.open && (workspace.open.id !== id || !line)) workspace.close();
  $("warnings").hidden = !line?.warnings?.length;
  setText($("warnings"), line?.warnings?.join("\n") ?? "");
  if (workspace.open) return;
  if (!id) return showHome();
  if (!line) return showStatus(library.lines ? { title: "No such document", text: "It may have been removed from the folder." } : { busy: true });
  if (line.state !== "read") {
    const busy = isPending(line);
    return showStatus({ title: line.name, text: stateOf(line), line, busy, failed: !busy, retry: line.can_retry });
  }
  if (unopened.id === id) return showStatus({ title: line.name, text: unopened.cause, line, failed: true, retry: true });
  showStatus({ title: line.name, text: "Opening…", busy: true });
  if (opening !== id) open(id);
}

async function open(id) {
  const opened = openDocument((opening = id));
  const error = await opened.refresh().then(() => null, (error) => error);
  if (opening === id) opening = null;
  if (currentId() !== id) return;
  if (error || !opened.view.pages.length) {
    unopened = { id, cause: error?.message ?? "Its result has no pages." };
    return route();
  }
  showSection("workspace");
  workspace.show(opened);
}

function showSection(name) {
  document.body.dataset.view = name;
  for (const id of ["home", "status", "workspace"]) $(id).hidden = id !== name;
}

function showHome() {
  const count = library.lines?.filter(isToCheck).length;
  $("start-checking").hidden = !count;
  setText($("start-checking"), `Check ${counted(count ?? 0, "document")}`);
  showSection("home");
}

function showStatus({ title = "", text = "", line, busy = false, failed = false, retry = false }) {
  setText($("status-title"), title);
  setText($("status-text"), text);
  $("status").classList.toggle("failed", failed);
  showProgress($("status-progress"), line).hidden = !busy;
  $("status-retry").hidden = !retry;
  $("status-remove").hidden = !line;
  showSection("status");
}

function goToNext() {
  const at = library.lines.findIndex((line) => line.id === currentId());
  const next = [...library.lines.slice(at + 1), ...library.lines.slice(0, Math.max(at, 0))].find(isToCheck);
  if (at >= 0) toast(`${library.lines[at].name} is checked.` + (next ? "" : " None is left to check."));
  if (next) location.hash = next.id;
}

async function remove() {
  const { id, name } = library.find(currentId());
  const text = "Its files in the folder are moved to .oghf-serve/removed, from where you can take them back.";
  if (!(await ask({ title: `Remove ${name}?`, text, yes: "Remove" }))) return;
  await call(`/documents/${id}`, { method: "DELETE" }).then(() => (location.hash = ""), report);
  pollIn(0);
}

async function retry() {
  unopened = {};
  await call(`/documents/${currentId()}/retry`, { method: "POST" }).catch(report);
  pollIn(0);
}

async function whenSaved() {
  await workspace.open?.settled();
  if (hasUnsavedEdits()) throw new Error("some edits are not saved yet, and the file would lack them");
}

if (location.search) history.replaceState(null, "", `/${location.hash}`); // the token is in a cookie now
setUpMenus();
setUpDialogs(library, workspace, whenSaved);
$("remove").onclick = $("status-remove").onclick = remove;
$("status-retry").onclick = retry;
$("start-checking").onclick = goToNext;
addEventListener("hashchange", () => {
  unopened = {};
  route();
});
document.addEventListener("visibilitychange", () => (document.hidden ? workspace.commit() : pollIn(0)));
addEventListener("beforeunload", (event) => {
  workspace.commit();
  if (hasUnsavedEdits() || adding.busy) event.preventDefault();
});
resumeSaving();
route();
poll();
