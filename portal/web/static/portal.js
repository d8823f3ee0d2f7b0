// Conveniences only: every page works without this script.

if (matchMedia("(max-width: 900px)").matches) {
  document.querySelector(".menu")?.removeAttribute("open");
}
document.querySelector(".error-summary[tabindex]")?.focus();

// A chosen suggestion fills in the fields that went with it before.
document.addEventListener("input", ({ target }) => {
  const chosen = [...(target.list?.options ?? [])].find((option) => option.value === target.value);
  for (const [name, text] of Object.entries(JSON.parse(chosen?.dataset.fills ?? "{}"))) {
    const field = target.form.elements[name];
    if (field && field !== target) field.value = text;
  }
});

document.addEventListener("submit", (event) => {
  const { confirm: question, busy } = event.target.dataset;
  if (question && !confirm(question)) event.preventDefault();
  else if (busy && event.submitter) event.submitter.textContent = busy;
});

document.addEventListener("click", async ({ target }) => {
  const source = document.getElementById(target.dataset?.copies);
  if (!source) return;
  getSelection().selectAllChildren(source);
  await navigator.clipboard?.writeText(source.textContent).then(() => (target.textContent = "Скопировано"), () => {});
});

// Once a form is a draft, reloading the page must bring the draft back.
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  const status = document.getElementById("autosave");
  if (!status) return;
  if (detail.successful) history.replaceState(null, "", status.getAttribute("hx-post"));
  else status.textContent = "Нет связи с порталом: черновик не сохранен. Не закрывайте страницу.";
});
