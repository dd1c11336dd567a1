"""The real llama.cpp server, with a small real model, is sold unchanged and by the token."""

import json
from pathlib import Path

import gguf
import ml_dtypes  # noqa: F401  It teaches numpy the model's number format.
import numpy as np
from huggingface_hub import hf_hub_download
from safetensors.numpy import load_file

from support.chat import due, order_events, read_events, sell_chat
from support.market import start_market
from support.program import free_ports, running

MODEL = "HuggingFaceTB/SmolLM2-135M-Instruct"
QUESTION = {"messages": [{"role": "user", "content": "What is the capital of France?"}], "temperature": 0}


def model_file(name):
    return json.loads(Path(hf_hub_download(MODEL, name)).read_text())


def add_tokenizer(writer, config):
    tokenizer = model_file("tokenizer.json")
    tokens = sorted(tokenizer["model"]["vocab"], key=tokenizer["model"]["vocab"].get)
    special = {token["content"] for token in tokenizer["added_tokens"]}
    writer.add_tokenizer_model("gpt2")
    writer.add_tokenizer_pre("smollm")
    writer.add_token_list(tokens)
    writer.add_token_types([gguf.TokenType.CONTROL if token in special else gguf.TokenType.NORMAL for token in tokens])
    writer.add_token_merges(
        [pair if isinstance(pair, str) else " ".join(pair) for pair in tokenizer["model"]["merges"]]
    )
    writer.add_bos_token_id(config["bos_token_id"])
    writer.add_eos_token_id(config["eos_token_id"])
    writer.add_add_bos_token(False)
    writer.add_chat_template(model_file("tokenizer_config.json")["chat_template"])


def convert(target):
    """Writes the publisher's weights in llama.cpp's format. Its package lacks its own converter."""
    config, writer = model_file("config.json"), gguf.GGUFWriter(target, "llama")
    writer.add_context_length(config["max_position_embeddings"])
    writer.add_embedding_length(config["hidden_size"])
    writer.add_block_count(config["num_hidden_layers"])
    writer.add_feed_forward_length(config["intermediate_size"])
    writer.add_head_count(config["num_attention_heads"])
    writer.add_head_count_kv(config["num_key_value_heads"])
    writer.add_layer_norm_rms_eps(config["rms_norm_eps"])
    writer.add_rope_freq_base(config["rope_theta"])
    add_tokenizer(writer, config)
    names = gguf.get_tensor_name_map(gguf.MODEL_ARCH.LLAMA, config["num_hidden_layers"])
    half_head = config["hidden_size"] // config["num_attention_heads"] // 2
    for name, stored in load_file(hf_hub_download(MODEL, "model.safetensors")).items():
        weights = stored.astype(np.float32)
        if name.endswith(("q_proj.weight", "k_proj.weight")):
            # llama.cpp rotates neighbouring rows of a head together, where the original pairs its two halves.
            weights = weights.reshape(-1, 2, half_head, weights.shape[1]).swapaxes(1, 2).reshape(weights.shape)
        writer.add_tensor(names.get_name(name, [".weight"]), weights)
    writer.write_header_to_file()
    writer.write_kv_data_to_file()
    writer.write_tensors_to_file()
    writer.close()


def test_both_listings_give_the_models_answer_and_charge_for_its_tokens(tmp_path):
    convert(tmp_path / "model.gguf")
    [port] = free_ports(1)
    server = ["llama-server", "--model", "model.gguf", "--host", "127.0.0.1", "--port", str(port), "--offline"]
    with running(server, tmp_path / "log", "server is listening"), start_market() as market:
        streaming, plain = sell_chat(market.sign_up(), f"http://127.0.0.1:{port}", "smol")
        buyer = market.buyer(10_000)
        [*chunks, last, done], order = read_events(order_events(buyer, streaming, QUESTION))
        whole = buyer.buy(plain, QUESTION)

    text = "".join(json.loads(chunk)["choices"][0]["delta"].get("content") or "" for chunk in chunks)
    assert ("Paris" in text, len(chunks) > 3, done) == (True, True, "[DONE]"), text
    assert "Paris" in whole["result"]["choices"][0]["message"]["content"]
    for sold, usage in [(order, json.loads(last)["usage"]), (whole, whole["result"]["usage"])]:
        assert sold["usage"] == {"inputTokens": usage["prompt_tokens"], "outputTokens": usage["completion_tokens"]}
        assert sold["payment"]["amountMillicents"] == due(usage) < sold["payment"]["heldMillicents"]
