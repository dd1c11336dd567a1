// Follows an order's events, and resumes them when the connection breaks.

import { type HttpRequest, open } from "../../shared/request.js";
import { hasEnded, type Order, parseOrder } from "./replies.js";
import { pauseAfter, pieces } from "./resume.js";
import { EventDecoder } from "./sse.js";

export type OrderEvent =
  /** The first event, if the order is still open. */
  | { type: "accepted"; order: Order }
  /** The data of one event of the seller's stream, unchanged. */
  | { type: "chunk"; data: string }
  /** The last event: the order has completed or failed. It lacks its result. */
  | { type: "ended"; order: Order };

export async function* orderEvents(request: HttpRequest): AsyncGenerator<OrderEvent, void> {
  let [chunksRead, breaks, isAccepted] = [0, 0, false];
  for (;;) {
    const headers = { ...request.headers, accept: "text/event-stream", "last-event-id": String(chunksRead) };
    const response = await open({ ...request, headers });
    const decoder = new EventDecoder();
    for await (const piece of pieces(response, request.signal)) {
      for (const { event, data } of decoder.decode(piece)) {
        if (event === "chunk") {
          [chunksRead, breaks] = [chunksRead + 1, 0];
          yield { type: "chunk", data };
        } else if (event === "order") {
          const order = parseOrder(response.status, data);
          if (hasEnded(order)) {
            yield { type: "ended", order };
            return;
          }
          // A resumed reply starts with the open order again.
          if (!isAccepted) yield { type: "accepted", order };
          isAccepted = true;
        }
      }
    }
    // A keep-alive comment shows that the connection worked, however long a job stays silent.
    breaks = decoder.sawComment ? 1 : breaks + 1;
    await pauseAfter(breaks, request.signal);
  }
}
