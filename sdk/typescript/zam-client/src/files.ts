// Files as input, and results as files.

import { type Bytes, concat, toBase64, toBytes, toText } from "../../shared/bytes.js";
import { ZamUnexpectedReplyError } from "../../shared/errors.js";
import { type HttpRequest, open } from "../../shared/request.js";
import { pauseAfter, pieces } from "./resume.js";

/** A file as it stands in an order's input. */
export interface FileInput {
  filename?: string;
  contentType: string;
  base64: string;
}

/** A `File` brings its own name and type, and a `Blob` its type. */
export async function fileInput(
  content: Bytes | Blob,
  { filename, contentType }: { filename?: string; contentType?: string } = {},
): Promise<FileInput> {
  const blob: Partial<File> = content instanceof Blob ? content : {};
  return {
    filename: filename ?? blob.name,
    contentType: contentType ?? (blob.type || "application/octet-stream"),
    base64: toBase64(toBytes(content instanceof Blob ? await content.arrayBuffer() : content)),
  };
}

/** A result that is being fetched. Read it once: in pieces with `for await`, or whole. It resumes after a break. */
export class Download implements AsyncIterable<Uint8Array> {
  readonly contentType: string;
  /** Its whole size in bytes. */
  readonly size: number;
  readonly #request: HttpRequest;
  #unread: Response | undefined;

  private constructor(request: HttpRequest, response: Response) {
    this.contentType = response.headers.get("content-type") ?? "";
    this.size = Number(response.headers.get("content-length"));
    this.#request = request;
    this.#unread = response;
  }

  static async start(plain: HttpRequest): Promise<Download> {
    // A proxy that compressed the reply would hide its length.
    const request = { ...plain, headers: { ...plain.headers, "accept-encoding": "identity" } };
    const response = await open(request);
    if (!response.headers.has("content-length")) await refuse(response, "it has no length");
    return new Download(request, response);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array, void> {
    let response = this.#unread;
    if (!response) throw new TypeError("a download can be read only once");
    this.#unread = undefined;
    const { signal, headers } = this.#request;
    for (let bytesRead = 0, breaks = 0; ; ) {
      for await (const piece of pieces(response, signal)) {
        [bytesRead, breaks] = [bytesRead + piece.length, 0];
        yield piece;
      }
      if (bytesRead >= this.size) return;
      await pauseAfter(++breaks, signal);
      response = await open({ ...this.#request, headers: { ...headers, range: `bytes=${bytesRead}-` } });
      if (response.status !== 206) await refuse(response, "it broke off, and cannot be resumed");
    }
  }

  async bytes(): Promise<Uint8Array> {
    const parts = [];
    for await (const piece of this) parts.push(piece);
    return concat(parts);
  }

  async text(): Promise<string> {
    return toText(await this.bytes());
  }
}

async function refuse(response: Response, problem: string): Promise<never> {
  await response.body?.cancel().catch(() => {});
  throw new ZamUnexpectedReplyError(response.status, problem);
}
