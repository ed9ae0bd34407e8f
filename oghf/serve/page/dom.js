// Small helpers. Users' text only ever enters the page as text nodes.

export const $ = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

/** A live region speaks whenever it is written to, so the same text is not written twice. */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export function toast(text, { bad = false } = {}) {
  const line = element("p", { className: bad ? "bad" : "" }, text);
  for (const old of [...$("toasts").children]) if (old.textContent === text) old.remove();
  $("toasts").append(line);
  setTimeout(() => line.remove(), 3000 + 50 * text.length);
}

let lastQuestion = Promise.resolve();

/** Resolve to true for `yes`, false for `no`, and null for Escape. Without `yes`, there is one button. */
export function ask({ title, text, list = [], no = "Cancel", yes }) {
  const dialog = $("question");
  const show = (resolve) => {
    $("question-title").textContent = title;
    $("question-text").textContent = text;
    $("question-list").replaceChildren(...list.map((line) => element("li", {}, line)));
    const [noButton, yesButton] = dialog.querySelectorAll("button");
    noButton.textContent = no;
    Object.assign(yesButton, { textContent: yes ?? "", hidden: !yes });
    dialog.returnValue = "";
    dialog.onclose = () => resolve(dialog.returnValue ? dialog.returnValue === "yes" : null);
    dialog.showModal();
    $("question-title").focus(); // not a button: the user may be in the middle of pressing Space or Enter
  };
  return (lastQuestion = lastQuestion.then(() => new Promise(show)));
}

/** Menus open under their buttons, take the arrow keys, and close on a choice. */
export function setUpMenus() {
  for (const menu of document.querySelectorAll(".menu")) {
    const opener = document.querySelector(`[popovertarget="${menu.id}"]`);
    const choices = () => [...menu.querySelectorAll("button:enabled")];
    menu.addEventListener("beforetoggle", () => {
      const { left, right, bottom } = opener.getBoundingClientRect();
      const fits = left + 260 < innerWidth;
      menu.style.inset = `${bottom + 4}px ${fits ? "auto" : `${Math.max(innerWidth - right, 6)}px`} auto ${fits ? `${left}px` : "auto"}`;
      menu.style.maxHeight = `${innerHeight - bottom - 10}px`;
    });
    menu.addEventListener("toggle", ({ newState }) => newState === "open" && choices()[0]?.focus());
    menu.addEventListener("click", () => menu.hidePopover(), { capture: true });
    menu.addEventListener("keydown", (event) => {
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (step) choices().at((choices().indexOf(event.target) + step) % choices().length).focus();
    });
  }
}
