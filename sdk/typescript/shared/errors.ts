// Why a request gave no result. An argument that cannot be sent is a `TypeError` instead.

/** The body of the marketplace's refusals. */
export interface ErrorBody {
  error: string;
  message: string;
  code: string;
  requestId: string;
  details: { path: string; message: string }[];
  orderId?: string | null;
}

export class ZamError extends Error {
  override name = "ZamError";
  /** Set if a purchase failed. Buying again with this key cannot pay twice. */
  idempotencyKey?: string;
}

/** The marketplace refused. */
export class ZamApiError extends ZamError {
  override name = "ZamApiError";
  /** A stable name for the cause, such as `insufficient_funds`. Expect new ones. */
  readonly code: string;

  constructor(
    readonly status: number,
    readonly body: ErrorBody,
    readonly retryAfterSeconds: number | undefined,
  ) {
    super(body.message);
    this.code = body.code;
  }
}

/** No reply came, so a change may or may not have been made. */
export class ZamConnectionError extends ZamError {
  override name = "ZamConnectionError";

  /** It names only the origin, since a callback's path is a secret and errors get logged. */
  constructor(origin: string, cause: unknown) {
    super(`no reply from the marketplace at ${origin}`, { cause });
  }
}

/** The reply is not the API's; it may be a proxy's. */
export class ZamUnexpectedReplyError extends ZamError {
  override name = "ZamUnexpectedReplyError";

  constructor(
    readonly status: number,
    problem: string,
  ) {
    super(`the reply, with status ${status}, is not the marketplace's: ${problem}`);
  }
}
