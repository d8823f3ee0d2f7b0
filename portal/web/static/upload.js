// The upload page: files dropped anywhere on it, and the progress of their upload.

const part = (name) => document.getElementById(`upload-${name}`);
const input = () => document.getElementById("id_file");
const holdsFiles = (event) => event.dataTransfer?.types.includes("Files");

function listFiles() {
  const items = [...input().files].map(({ name }) => Object.assign(document.createElement("li"), { textContent: name }));
  part("names").replaceChildren(...(items.length > 1 ? items : []));
}

document.addEventListener("change", listFiles);
document.addEventListener("dragleave", () => document.body.classList.remove("dropping"));
document.addEventListener("dragover", (event) => {
  if (!holdsFiles(event)) return;
  event.preventDefault();
  document.body.classList.add("dropping");
});
document.addEventListener("drop", (event) => {
  document.body.classList.remove("dropping");
  if (!holdsFiles(event) || event.target.id === "id_signature") return;
  event.preventDefault();
  const all = new DataTransfer();
  const byName = new Map([...input().files, ...event.dataTransfer.files].map((file) => [file.name, file]));
  for (const file of byName.values()) all.items.add(file);
  input().files = all.files;
  listFiles();
});

document.addEventListener("htmx:beforeSend", ({ detail: { xhr } }) => {
  const bar = part("progress").firstElementChild;
  part("progress").hidden = false;
  part("status").textContent = "Загружаем…";
  xhr.upload.addEventListener("progress", ({ loaded, total }) => Object.assign(bar, { max: total, value: loaded }));
  xhr.upload.addEventListener("load", () => {
    bar.removeAttribute("value");
    part("status").textContent = "Файл загружен, идет проверка…";
  });
});

for (const failure of ["htmx:responseError", "htmx:sendError"]) {
  document.addEventListener(failure, ({ detail: { xhr } }) => {
    part("progress").hidden = true;
    part("status").textContent =
      xhr.status === 413 ? "Вместе файлы больше 50 МБ. Загрузите их по частям." : "Файл не загрузился. Обновите страницу и повторите.";
  });
}
