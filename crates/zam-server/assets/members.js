// Shows a page of a catalog for members. A browser sends no key when it follows a link, so the page is fetched again.

import { apiKey } from "./lib/session.js";
import { signInUrl } from "./lib/site.js";

document.querySelector("#sign-in")?.setAttribute("href", signInUrl());

const token = apiKey.get();
if (token) {
  const reply = await fetch(location.href, { headers: { "x-zam-api-key": token } });
  const page = new DOMParser().parseFromString(await reply.text(), "text/html");
  const main = page.querySelector("main");
  if (main && reply.status !== 401 && reply.headers.get("content-type")?.startsWith("text/html")) {
    document.title = page.title;
    document.querySelector("main")?.replaceWith(main);
    for (const script of page.scripts) if (script.type === "module") await import(script.src);
  }
}
