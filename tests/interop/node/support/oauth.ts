// An app that signs in with the official MCP client, and a market that has two nodes if its database allows.

import { randomBytes, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import type { TestContext } from "node:test";

import {
  Client,
  type OAuthClientMetadata,
  type OAuthClientProvider,
  type OAuthDiscoveryState,
  type StoredOAuthClientInformation,
  type StoredOAuthTokens,
  StreamableHTTPClientTransport,
} from "@modelcontextprotocol/client";

import { cleanUp } from "./cleanup.ts";
import { createDatabase } from "./database.ts";
import { Market } from "./market.ts";

export type Nodes = [Market, ...Market[]];

/** The first node's address is the public one. */
export async function startNodes(test: TestContext): Promise<Nodes> {
  const database = await createDatabase();
  if (!database) return [await Market.start(test, { ZAM_OAUTH: "true" })];
  cleanUp(test, () => database.drop());
  const shared = { ZAM_OAUTH: "true", ZAM_DATABASE_URL: database.url, ZAM_MASTER_KEY: randomBytes(32).toString("hex") };
  const first = await Market.start(test, shared);
  return [first, await Market.start(test, { ...shared, ZAM_PUBLIC_URL: first.url })];
}

/** Keeps in memory what the client has it store. */
class Provider implements OAuthClientProvider {
  readonly clientMetadata: OAuthClientMetadata;
  authorizationUrl?: URL;
  private savedTokens?: StoredOAuthTokens;
  private registration?: StoredOAuthClientInformation;
  private discovery?: OAuthDiscoveryState;
  private verifier = "";

  constructor(
    readonly redirectUrl: string,
    name: string,
  ) {
    this.clientMetadata = { client_name: name, redirect_uris: [redirectUrl] };
  }

  state = (): string => randomUUID();
  clientInformation = (): StoredOAuthClientInformation | undefined => this.registration;
  saveClientInformation = (registration: StoredOAuthClientInformation): void => void (this.registration = registration);
  tokens = (): StoredOAuthTokens | undefined => this.savedTokens;
  saveTokens = (tokens: StoredOAuthTokens): void => void (this.savedTokens = tokens);
  discoveryState = (): OAuthDiscoveryState | undefined => this.discovery;
  saveDiscoveryState = (discovery: OAuthDiscoveryState): void => void (this.discovery = discovery);
  codeVerifier = (): string => this.verifier;
  saveCodeVerifier = (verifier: string): void => void (this.verifier = verifier);
  redirectToAuthorization = (url: URL): void => void (this.authorizationUrl = url);

  invalidateCredentials(): void {
    this.savedTokens = undefined;
  }
}

export class App {
  readonly provider: Provider;
  readonly client: Client;
  /** Each request of the client waits for this. */
  beforeRequest?: (request: RequestInit | undefined) => Promise<void>;
  private transport?: StreamableHTTPClientTransport;
  private readonly requestsByPath = new Map<string, number>();

  private constructor(
    private readonly nodes: Nodes,
    redirectUrl: string,
    name: string,
    mode: "legacy" | "auto",
  ) {
    this.provider = new Provider(redirectUrl, name);
    this.client = new Client({ name: "interop", version: "1" }, { versionNegotiation: { mode } });
  }

  /** Listens for the browser on an origin of its own. */
  static async start(test: TestContext, nodes: Nodes, name: string, mode: "legacy" | "auto"): Promise<App> {
    const server = createServer((_, response) => response.end("Back in the app.")).listen(0, "127.0.0.1");
    test.after(() => server.close().closeAllConnections());
    await once(server, "listening");
    const app = new App(nodes, `http://127.0.0.1:${(server.address() as AddressInfo).port}/callback`, name, mode);
    test.after(() => app.client.close());
    return app;
  }

  connect(path: string): Promise<void> {
    const options = { authProvider: this.provider, fetch: this.balance };
    this.transport = new StreamableHTTPClientTransport(new URL(path, this.nodes[0].url), options);
    return this.client.connect(this.transport);
  }

  /** Hands the client the address at which the browser came back. */
  async finish(redirect: URL): Promise<void> {
    if (!this.transport) throw new Error("the app has not tried to connect");
    await this.transport.finishAuth(redirect.searchParams);
  }

  /** Takes the nodes in turn for each path. It starts with the last, since the browser uses the first. */
  private readonly balance = async (address: string | URL, request?: RequestInit): Promise<Response> => {
    await this.beforeRequest?.(request);
    const { pathname, search } = new URL(address);
    const count = (this.requestsByPath.get(pathname) ?? 0) + 1;
    this.requestsByPath.set(pathname, count);
    return fetch(new URL(pathname + search, this.nodes[count % this.nodes.length]?.url), request);
  };
}
