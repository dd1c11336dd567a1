// Where the market is served, which may be under a path prefix.

const ROOT = document.documentElement.dataset.root ?? "";

/** @param {string} path Such as `/v1/orders`. */
export function siteUrl(path) {
  return ROOT + path;
}

/** The account page, which comes back to this one after signing in. */
export function signInUrl() {
  return siteUrl(`/account?${new URLSearchParams({ next: location.pathname.slice(ROOT.length) + location.search })}`);
}

/** The page that `signInUrl` came from. It is never outside this market. */
export function returnUrl() {
  const next = new URLSearchParams(location.search).get("next");
  if (!next?.startsWith("/")) return null;
  const url = new URL(location.origin + siteUrl(next));
  return url.pathname.startsWith(siteUrl("/")) ? url.href : null;
}
