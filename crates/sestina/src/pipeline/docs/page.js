// Shows one mounted contract at a time, and carries a bearer token from one to the next.
// The token lives only in this page's memory.

/** @typedef {{title: string, url: string}} Contract */
/** @typedef {{type?: string, scheme?: string}} Scheme */
/** @typedef {{preauthorizeApiKey(scheme: string, token: string): void, authSelectors: {authorized(): {toJS(): Record<string, {value?: unknown}>}}}} SwaggerUi */

/** @type {(options: object) => SwaggerUi} */
const createSwaggerUi = Reflect.get(window, "SwaggerUIBundle");

/** @type {SwaggerUi | undefined} */
let ui;
/** @type {string[]} */
let bearerSchemes = [];
/** @type {string | undefined} */
let token;

/**
 * A gateway may serve the app under a prefix, and this script's own URL shows which.
 * @param {string} path
 */
function inApp(path) {
  return new URL(`..${path}`, import.meta.url).href;
}

/** @param {string} id */
function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

function authorize() {
  for (const scheme of bearerSchemes) {
    if (token) ui?.preauthorizeApiKey(scheme, token);
  }
  element("session").textContent = token ? "Logged in: requests carry your token" : "";
}

/** Follows the Authorize dialog, where a token can be typed in or logged out. */
function readDialog() {
  if (!ui || bearerSchemes.length === 0) return;
  const authorized = ui.authSelectors.authorized().toJS();
  token = bearerSchemes.map((scheme) => authorized[scheme]?.value).find((value) => typeof value === "string");
}

/** @param {{ok: boolean, body?: {accessToken?: unknown, access_token?: unknown}}} response */
function keepToken(response) {
  const issued = response.body?.accessToken ?? response.body?.access_token;
  readDialog();
  if (response.ok && typeof issued === "string") token = issued;
  authorize();
  return response;
}

/** @param {Contract} contract @param {HTMLAnchorElement} link */
async function show(contract, link) {
  const spec = await (await fetch(inApp(contract.url))).json();
  spec.servers = [{ url: inApp(contract.url.replace(/\/openapi\.json$/, "/")).replace(/\/$/, "") }];
  readDialog();
  for (const other of element("contracts").children) other.removeAttribute("aria-current");
  link.setAttribute("aria-current", "page");

  /** @type {[string, Scheme][]} */
  const schemes = Object.entries(spec.components?.securitySchemes ?? {});
  bearerSchemes = schemes.filter(([, { scheme }]) => scheme?.toLowerCase() === "bearer").map(([name]) => name);
  // This Swagger UI renders 3.0.x and 3.1.x, and 3.2 only adds to 3.1.
  if (!/^3\.[01]\.\d+$/.test(spec.openapi)) spec.openapi = /^3(\.0|$)/.test(spec.openapi) ? "3.0.3" : "3.1.0";

  const host = document.createElement("div");
  element("ui").replaceChildren(host);
  ui = createSwaggerUi({
    domNode: host,
    spec,
    validatorUrl: null,
    oauth2RedirectUrl: inApp("/docs/oauth-receiver.html"),
    responseInterceptor: keepToken,
    onComplete: authorize,
  });
}

/** @type {{name: string, contracts: Contract[]}} */
const app = await (await fetch(inApp("/docs/index.json"))).json();
document.title = `${app.name}: API docs`;
element("name").textContent = app.name;

const links = app.contracts.map((contract) => {
  const link = document.createElement("a");
  link.textContent = contract.title || contract.url;
  link.href = `?contract=${encodeURIComponent(contract.url)}`;
  link.addEventListener("click", (event) => {
    event.preventDefault();
    history.replaceState(null, "", link.href);
    void show(contract, link);
  });
  return link;
});
element("contracts").append(...links);
(links.find((link) => link.search === location.search) ?? links[0])?.click();

export {};
