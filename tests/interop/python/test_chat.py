"""An OpenAI-compatible server is sold unchanged. The official library shows that the mock is such a server."""

import json

from fastapi import FastAPI, Request
from fastapi.responses import StreamingResponse
from openai import OpenAI
from openai.types.chat import ChatCompletion, ChatCompletionChunk

from support.asgi import serve
from support.chat import due, order_events, read_events, sell_chat

WORDS = ["Grüße", " from", " the\n", "model"]
USAGE = {"prompt_tokens": 900, "completion_tokens": 400, "total_tokens": 1300}
QUESTION = {"messages": [{"role": "user", "content": "Hello"}]}
HEAD = {"id": "chatcmpl-1", "created": 1, "model": "small"}

mock = FastAPI()


@mock.post("/v1/chat/completions")
async def complete(request: Request):
    asked = await request.json()
    assert asked["model"] == "small"
    if not asked.get("stream"):
        choice = {"index": 0, "finish_reason": "stop", "message": {"role": "assistant", "content": "".join(WORDS)}}
        return HEAD | {"object": "chat.completion", "choices": [choice], "usage": USAGE}
    chunks = [{"choices": [{"index": 0, "delta": {"content": word}}], "usage": None} for word in WORDS]
    if asked["stream_options"]["include_usage"]:
        chunks.append({"choices": [], "usage": USAGE})
    lines = [json.dumps(HEAD | {"object": "chat.completion.chunk"} | chunk, ensure_ascii=False) for chunk in chunks]
    return StreamingResponse((f"data: {line}\n\n" for line in [*lines, "[DONE]"]), media_type="text/event-stream")


def test_a_buyer_gets_what_the_library_gets_and_pays_by_the_token(market):
    with serve(mock) as url:
        direct = OpenAI(base_url=f"{url}/v1", api_key="none").chat.completions
        streamed = list(direct.create(model="small", stream=True, stream_options={"include_usage": True}, **QUESTION))
        assert [chunk.choices[0].delta.content for chunk in streamed[:-1]] == WORDS
        (streaming, plain), buyer = sell_chat(market.sign_up(), url, "small"), market.buyer(10_000)

        # A buyer can neither choose another model nor switch the usage off.
        evasive = QUESTION | {"model": "large", "stream_options": {"include_usage": False}}
        [*chunks, done], order = read_events(order_events(buyer, streaming, evasive))
        assert ([ChatCompletionChunk.model_validate_json(chunk).to_dict() for chunk in chunks], done) == (
            [chunk.to_dict() for chunk in streamed],
            "[DONE]",
        )
        whole = buyer.buy(plain, QUESTION | {"stream": True})
        assert (
            ChatCompletion.model_validate(whole["result"]).to_dict()
            == direct.create(model="small", **QUESTION).to_dict()
        )

    for sold in (order, whole):
        assert (sold["usage"], sold["payment"]["amountMillicents"]) == ({"inputTokens": 900, "outputTokens": 400}, 48)
    assert due(USAGE) == 48
