// Downloads, and the training set.

import { call, download } from "./api.js";
import { $, counted, element, sentence, toast } from "./dom.js";

const STACKED = ["xlsx", "csv", "parquet"];

/** `whenSaved` resolves once the server has every edit, and rejects if it has not. */
export function setUpDialogs(library, workspace, whenSaved) {
  for (const button of document.querySelectorAll("[data-closes]")) button.onclick = () => button.closest("dialog").close();
  for (const button of document.querySelectorAll('[data-opens="help"]')) button.onclick = () => $("help").showModal();

  const open = (dialog, address) => {
    const [fault, submit] = [dialog.querySelector(".fault"), dialog.querySelector(".primary")];
    const label = submit.textContent;
    fault.textContent = "";
    dialog.firstChild.onsubmit = async (event) => {
      event.preventDefault();
      Object.assign(submit, { disabled: true, textContent: "Preparing…" });
      try {
        await whenSaved();
        const warnings = await download(address());
        dialog.close();
        for (const line of warnings) toast(line);
      } catch (error) {
        fault.textContent = error.status ? error.message : sentence(error.message);
      }
      Object.assign(submit, { disabled: false, textContent: label });
    };
    dialog.showModal();
  };

  const { format, locale, join, combine, checked } = $("downloads").firstChild.elements;
  format.onchange = () => {
    combine.disabled = format.value === "parquet" || !STACKED.includes(format.value);
    if (combine.disabled) combine.checked = format.value === "parquet";
  };
  const openDownloads = (view) => {
    $("downloads-title").textContent = view ? `Download ${view.name}` : "Download all documents";
    for (const label of document.querySelectorAll(".of-all")) label.hidden = Boolean(view);
    const parquet = format.querySelector('[value="parquet"]');
    parquet.hidden = parquet.disabled = Boolean(view);
    if (view && parquet.selected) format.value = "xlsx";
    format.onchange();
    open($("downloads"), () => {
      const query = new URLSearchParams({ format: format.value, join: join.checked });
      if (locale.value.trim()) query.set("locale", locale.value.trim());
      return view ? `/documents/${view.id}/download?${query}` : `/download?${query}&combine=${combine.checked}&checked=${checked.checked}`;
    });
  };
  $("download").onclick = () => openDownloads(workspace.view);
  $("download-all").onclick = () => openDownloads(null);

  $("train").onclick = async () => {
    const count = library.lines?.filter((line) => line.checked).length ?? 0;
    $("training-count").textContent = count
      ? `The training set holds ${counted(count, "checked document")}: the pictures, with each cell's outline, row and column.`
      : "No document is checked yet. Correct some of the kind that is misread and mark them as checked: they are the training set.";
    $("training").querySelector(".primary").disabled = !count;
    open($("training"), () => "/training-set");
    const { data = {} } = await call("/training-set/commands").catch(() => ({}));
    const parts = Object.entries(data).flatMap(([title, lines]) => [element("h3", {}, title), ...lines.map((line) => element("pre", {}, line))]);
    $("training-commands").replaceChildren(...parts);
  };
}
