// The frame of the account's and the operator's pages: who is signed in, the menu, and the page that the URL names.

import { refresh, useLoad } from "../lib/load.js";
import { html, render, useEffect, useLayoutEffect, useRef, useState } from "../lib/preact.js";
import { match, route } from "../lib/router.js";
import { Action, DialogAction } from "./actions.js";
import { Heading, link, loaded, notice } from "./layout.js";
import { forgetSecrets, Secrets, secrets } from "./secrets.js";
import { Toast } from "./toast.js";

const SITE_TITLE = document.title;

/** @template Session @typedef {{session: Session, ids: string[], query: Record<string, string>}} PageProps */

/**
 * @template Session
 * @typedef {object} Section An entry of the menu.
 * @property {string} name
 * @property {string} group
 * @property {Record<string, (props: PageProps<Session>) => View>} pages By their paths. The menu leads to the first.
 * @property {(session: Session) => unknown} [isAllowed]
 */

/**
 * @template Session
 * @typedef {object} Dashboard
 * @property {{get: () => string | null}} credential
 * @property {() => void} forget Forgets the credential.
 * @property {() => Promise<Session>} loadSession
 * @property {(session: Session) => unknown} [isChanging] While this holds, the session is loaded again and again.
 * @property {(props: {onSignedIn: () => void}) => View} SignIn
 * @property {(session: Session) => View} identity
 * @property {(props: {session: Session}) => View} [Banner] Stands above every page.
 * @property {Section<Session>[]} sections
 */

/** @template Session @param {Dashboard<Session>} dashboard */
export function showDashboard(dashboard) {
  // The skip link's fragment would be taken for a page.
  document.querySelector(".skip")?.addEventListener("click", (click) => {
    click.preventDefault();
    /** @type {HTMLElement | null} */ (document.querySelector(".page"))?.focus();
  });
  const root = document.querySelector("#dashboard") ?? document.body;
  render(html`<${Secrets} /><${Gate} dashboard=${dashboard} /><${Toast} />`, root);
}

/** @template Session @param {{dashboard: Dashboard<Session>}} props */
function Gate({ dashboard }) {
  const [credential, setCredential] = useState(dashboard.credential.get);
  const [refusal, setRefusal] = useState("");
  const load = async () => (dashboard.credential.get() ? dashboard.loadSession() : null);
  const loading = useLoad(load, credential ?? "", {
    isChanging: (session) => session && dashboard.isChanging?.(session),
  });
  /** @param {string} reason */
  function signOut(reason) {
    dashboard.forget();
    setCredential(null);
    setRefusal(reason);
  }
  useEffect(() => {
    if (loading.error?.status === 401) signOut(`You were signed out. ${loading.error.message}`);
  }, [loading.error]);

  if (credential && loading.data !== null) {
    return loaded(
      loading,
      (session) => html`<${Frame} ...${{ dashboard, session }} signOut=${() => signOut("")}
      onNavigate=${loading.reload} />`,
    );
  }
  return html`<div class="page" tabindex="-1">
    ${refusal && html`<div class="notice bad" role="alert">${refusal}</div>`}
    <${dashboard.SignIn} onSignedIn=${() => setCredential(dashboard.credential.get())} />
  </div>`;
}

/**
 * @template Session
 * @param {{dashboard: Dashboard<Session>, session: Session, signOut: () => void, onNavigate: () => void}} props
 */
function Frame({ dashboard: { sections, identity, Banner }, session, signOut, onNavigate }) {
  const allowed = sections.filter(({ isAllowed }) => !isAllowed || isAllowed(session));
  const home = (/** @type {Section<Session> | undefined} */ section) => Object.keys(section?.pages ?? {})[0] ?? "";
  const { path: given, query } = route.use();
  const path = given || home(allowed[0]);
  const [found] = sections.flatMap((section) =>
    Object.entries(section.pages).flatMap(([pattern, Page]) => {
      const ids = match(pattern, path);
      return ids ? [{ section, Page, ids }] : [];
    }),
  );

  const [page, shown] = [useRef(/** @type {HTMLElement | null} */ (null)), useRef(path)];
  const [isMenuOpen, setMenuOpen] = useState(false);
  useLayoutEffect(() => {
    document.title = found ? `${found.section.name} · ${SITE_TITLE}` : SITE_TITLE;
    if (shown.current === path) return;
    shown.current = path;
    onNavigate();
    page.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [path]);

  /** @param {Section<Session>} section */
  const entry = (section) => html`<a href="#${home(section)}" aria-current=${section === found?.section ? "page" : null}
    onClick=${() => (setMenuOpen(false), home(section) === path && refresh())}>${section.name}</a>`;
  const groups = [...new Set(allowed.map(({ group }) => group))];
  const content =
    found && allowed.includes(found.section)
      ? html`<${found.Page} key=${path} ...${{ session, query }} ids=${found.ids} />`
      : html`<${Heading} title=${found ? "Not open to you" : "There is no such page"} />
          ${notice(html`${found && "This key may not see it. "}${link("#", "Go to the start")}`)}`;
  return html`<div class="dashboard">
    <aside class=${isMenuOpen ? "open" : ""}>
      <button type="button" class="quiet menu" aria-expanded=${isMenuOpen}
        onClick=${() => setMenuOpen(!isMenuOpen)}>Menu</button>
      <nav aria-label="Sections">
        ${groups.map((name) => html`<div><p>${name}</p>
          ${allowed.filter(({ group }) => group === name).map(entry)}</div>`)}
      </nav>
      <div class="identity"><p class="hint">${identity(session)}</p><${SignOut} signOut=${signOut} /></div>
    </aside>
    <div class="page" tabindex="-1" ref=${page}>${Banner && html`<${Banner} session=${session} />`}${content}</div>
  </div>`;
}

/** @param {{signOut: () => void}} props */
function SignOut({ signOut }) {
  async function leave() {
    forgetSecrets();
    signOut();
  }
  if (!secrets.use().length) return html`<${Action} label="Sign out" run=${leave} />`;
  return html`<${DialogAction} label="Sign out" title="Sign out, and lose a secret?" submit="Sign out" isDangerous
    onSubmit=${leave}>
    <p>You have not saved a secret on this page. It cannot be shown again.</p>
  <//>`;
}
