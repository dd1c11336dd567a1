// Shows a page of a catalog for members. A browser sends no key when it follows a link, so the page is fetched again.

import { key } from "./api.js";

const token = key.get();
if (token) {
  const reply = await fetch(location.href, { headers: { "x-zam-api-key": token } });
  const page = new DOMParser().parseFromString(await reply.text(), "text/html");
  const main = page.querySelector("main");
  if (main && reply.status !== 401 && reply.headers.get("content-type")?.startsWith("text/html")) {
    document.title = page.title;
    document.querySelector("main")?.replaceWith(main);
    for (const script of page.scripts) await import(script.src);
  }
}
