// Decodes server-sent events.

import { ZamUnexpectedReplyError } from "../../shared/errors.js";

/** Twice the largest chunk, as room for the fields' names. */
const MAX_EVENT_CHARACTERS = 16 << 20;

export interface ServerEvent {
  event: string;
  data: string;
}

export class EventDecoder {
  /** Whether a comment has come, which shows that the connection works. */
  sawComment = false;
  readonly #text = new TextDecoder();
  #line = "";
  #endedWithReturn = false;
  #event = "";
  #data: string[] = [];
  #size = 0;

  /** The events that these bytes complete. */
  *decode(bytes: Uint8Array): Generator<ServerEvent, void> {
    const text = this.#text.decode(bytes, { stream: true });
    if (text === "") return;
    const parts = text.slice(this.#endedWithReturn && text.startsWith("\n") ? 1 : 0).split(/\r\n|\r|\n/);
    this.#endedWithReturn = text.endsWith("\r");
    for (const [index, part] of parts.entries()) {
      this.#line += part;
      this.#size += part.length;
      if (this.#size > MAX_EVENT_CHARACTERS) throw new ZamUnexpectedReplyError(200, "an event is larger than 16 MiB");
      const event = index < parts.length - 1 ? this.#endLine() : undefined;
      if (event) yield event;
    }
  }

  #endLine(): ServerEvent | undefined {
    const line = this.#line;
    this.#line = "";
    if (line === "") {
      const event = this.#data.length > 0 ? { event: this.#event, data: this.#data.join("\n") } : undefined;
      [this.#event, this.#data, this.#size] = ["", [], 0];
      return event;
    }
    const colon = line.includes(":") ? line.indexOf(":") : line.length;
    const [field, value] = [line.slice(0, colon), line.slice(colon + 1).replace(/^ /, "")];
    if (field === "") this.sawComment = true;
    if (field === "event") this.#event = value;
    if (field === "data") this.#data.push(value);
    return undefined;
  }
}
