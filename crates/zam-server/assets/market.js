// The front page works without this script. With it, a category's link also keeps what has been typed or chosen and
// not yet applied.

const form = document.querySelector("form");

form?.addEventListener("click", ({ target }) => {
  const link = target instanceof Element && target.closest("a");
  if (!link) return;
  const url = new URL(link.href);
  for (const control of form.querySelectorAll("select, [type=search]")) {
    const { name, value } = /** @type {HTMLInputElement} */ (control);
    if (value) url.searchParams.set(name, value);
    else url.searchParams.delete(name);
  }
  link.href = url.href;
});
