// Ticking files. A group's box stands for all its files, also those that are not shown.
{
  const form = document.getElementById("ticked");
  const groupIn = (body) => body.querySelector("[name=group]");
  const tickedIn = (body) => body.querySelectorAll("[name=file]:checked").length;
  const showCount = () => {
    let count = 0;
    for (const body of form.querySelectorAll("tbody")) {
      const group = groupIn(body);
      group.indeterminate = !group.checked && tickedIn(body) > 0;
      count += group.checked ? Number(group.dataset.count) : tickedIn(body);
    }
    const files = count === 1 ? "1 file" : `${count.toLocaleString("en")} files`;
    form.querySelector("[role=status]").textContent = count ? `${files} ticked` : "No files ticked";
    for (const button of form.querySelectorAll("button")) button.disabled = !count;
  };
  form?.addEventListener("change", ({ target }) => {
    const body = target.closest("tbody");
    if (target.name === "file") groupIn(body).checked = false;
    else for (const box of body.querySelectorAll("[name=file]")) box.checked = target.checked;
    showCount();
  });
  if (form) window.addEventListener("pageshow", showCount);
}
