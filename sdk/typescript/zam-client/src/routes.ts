// What each route takes and gives, worked out from the generated types.

import type { components, paths, webhooks } from "./openapi.js";

export type Schemas = components["schemas"];
export type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";

/** The paths that have this method. */
export type Path<M extends Method> = {
  [P in keyof paths]: paths[P][Lowercase<M>] extends { responses: unknown } ? P : never;
}[keyof paths];

/** The paths that give a list. */
export type ListPath = { [P in Path<"GET">]: Result<"GET", P> extends unknown[] ? P : never }[Path<"GET">];
export type Item<P extends ListPath> = Result<"GET", P> extends (infer Element)[] ? Element : never;

/** The body of any webhook. Its `type` decides the type of its `data`. */
export type WebhookEvent = {
  [Type in keyof webhooks]: Payload<webhooks[Type]["post"]> & { type: Type };
}[keyof webhooks];

export interface RequestSettings {
  signal?: AbortSignal;
  /** For each attempt. By default 120, and 900 for sources and statements. */
  timeoutSeconds?: number;
  /** Set it if sending the request twice does no more than sending it once, so that it is repeated after a lost reply. */
  idempotent?: boolean;
}

export type RequestOptions<M extends Method, P extends keyof paths> = RequestSettings &
  Option<"path", Parameter<Operation<M, P>, "path">> &
  Option<"query", Parameter<Operation<M, P>, "query">> &
  Option<"headers", Parameter<Operation<M, P>, "header">> &
  Option<"body", Payload<Operation<M, P>>>;

/** The options may be left out if none is required. */
export type Arguments<M extends Method, P extends keyof paths> =
  Record<never, never> extends RequestOptions<M, P> ? [options?: RequestOptions<M, P>] : [options: RequestOptions<M, P>];

/** The body of a successful reply. */
export type Result<M extends Method, P extends keyof paths> =
  Operation<M, P> extends { responses: infer Replies }
    ? Content<Replies[keyof Replies & (200 | 201 | 202 | 204 | 206)]>
    : never;

export type Query<P extends ListPath> = NonNullable<Parameter<Operation<"GET", P>, "query">>;

type Operation<M extends Method, P extends keyof paths> = paths[P][Lowercase<M>];

type Parameter<Route, Place extends string> = Route extends { parameters: infer All } ? All[Place & keyof All] : never;

type Payload<Route> = Route extends { requestBody?: infer Body } ? Sent<Body> | Absent<Route> : never;
type Absent<Route> = Route extends { requestBody: unknown } ? never : undefined;
type Sent<Body> = Body extends { content: { "application/json": infer Json } }
  ? Json
  : Body extends { content: unknown }
    ? URLSearchParams | Uint8Array
    : never;

type Content<Reply> = Reply extends { content: infer Types } ? Types[keyof Types] : undefined;

type Option<Name extends string, Value> = undefined extends Value ? { [N in Name]?: Value } : { [N in Name]: Value };
