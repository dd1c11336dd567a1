"""The real all-MiniLM-L6-v2 behind an OpenAI-compatible embeddings API. It needs tests/peers/requirements.txt."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from fastapi import FastAPI
from huggingface_hub import hf_hub_download
from onnxruntime import InferenceSession, SessionOptions
from tokenizers import Tokenizer

from support.asgi import serve
from support.caller import Json

MODEL = "Xenova/all-MiniLM-L6-v2"


@contextmanager
def serve_minilm() -> Iterator[dict[str, str]]:
    """Gives the settings that make a market use it."""
    definition = Tokenizer.from_file(hf_hub_download(MODEL, "tokenizer.json"))
    definition.padding = None
    tokenizer = definition.compile()
    options = SessionOptions()
    options.intra_op_num_threads = 1
    model, application = InferenceSession(hf_hub_download(MODEL, "onnx/model.onnx"), options), FastAPI()

    def embed(text: str) -> Json:
        ids = np.array([tokenizer.encode(text).ids])
        inputs = {"input_ids": ids, "attention_mask": np.ones_like(ids), "token_type_ids": np.zeros_like(ids)}
        return model.run(None, inputs)[0][0].mean(axis=0).tolist()

    @application.post("/v1/embeddings")
    def embeddings(asked: dict[str, Json]) -> Json:
        return {"data": [{"index": index, "embedding": embed(text)} for index, text in enumerate(asked["input"])]}

    with serve(application) as url:
        yield {"ZAM_EMBEDDINGS_URL": f"{url}/v1", "ZAM_EMBEDDINGS_MODEL": MODEL}
