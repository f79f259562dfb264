// Unfold leaves some controls without a name, and some out of the keyboard's reach.
const mendControls = () => {
  for (const control of document.querySelectorAll("td :is(input:not([type=hidden]), select):not([aria-label])")) {
    const cell = control.closest("td");
    const heading = cell.dataset.label || cell.closest("table").querySelector("thead tr")?.cells[cell.cellIndex]?.textContent;
    if (heading?.trim() && !control.labels.length) control.setAttribute("aria-label", heading.trim());
  }
  for (const select of document.querySelectorAll("select + .select2")) {
    const name = select.previousElementSibling.labels[0]?.textContent.trim() || "Choose";
    for (const part of select.querySelectorAll("[role=combobox], [role=textbox]")) {
      part.removeAttribute("aria-labelledby");
      part.setAttribute("aria-label", name);
    }
  }
  for (const control of document.querySelectorAll(":is(div, span, li, a:not([href]))[x-on\\:click]:not([tabindex])")) {
    if (!control.textContent.trim() || control.querySelector("a[href], button, input, select")) continue;
    control.tabIndex = 0;
    control.role = "button";
    control.addEventListener("keydown", (event) => {
      if (event.key === "Enter" || event.key === " ") {
        event.preventDefault();
        control.click();
      }
    });
  }
};

document.addEventListener("DOMContentLoaded", () => {
  mendControls();
  new MutationObserver(mendControls).observe(document.body, { childList: true, subtree: true });
  const content = document.getElementById("content");
  if (content) {
    content.tabIndex = -1;
    const skip = { href: "#content", className: "pb-skip", textContent: "Skip to the content" };
    document.body.prepend(Object.assign(document.createElement("a"), skip));
  }
});
