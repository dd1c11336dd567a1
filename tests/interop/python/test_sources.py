"""A real FastAPI application, and real MCP servers of the Python SDK, sold unchanged."""

import base64
from datetime import datetime, time, timedelta
from decimal import Decimal
from uuid import uuid4

import pytest
from mcp.server.mcpserver import MCPServer
from mcp.server.mcpserver.exceptions import ToolError
from pydantic import BaseModel

from support.asgi import serve
from support.pet_shop import API_KEY, Visit, pet_shop

PRICE = {"amountMillicents": 500}


def by_operation(source, field):
    return {listing["operationId"]: listing[field] for listing in source["listings"]}


def test_each_operation_of_a_fastapi_application_gets_the_right_values_and_follows_its_changes(market):
    received, seller, buyer = [], market.sign_up(), market.buyer(10_000)
    app = pet_shop(received)
    visit = Visit(
        id=uuid4(),
        at=datetime.fromisoformat("2027-02-03T14:30:00"),
        opens=time(9, 30),
        lasts=timedelta(minutes=1, seconds=30.25),
        page="https://example.com/?f=a|b",
        fee=Decimal("1.50"),
        place=(1.5, 2),
    )
    visit.follows = visit.model_copy(update={"lasts": timedelta(days=-1)})
    image = b"\x89PNG\r\n--\x00\xff"
    photo = {"filename": "chat é.png", "contentType": "image/png", "base64": base64.b64encode(image).decode()}
    calls = {
        "getPet": (
            {"name": "Tom & é?#", "tags": ["a b", "c,d"], "limit": 3, "x-region": "eu"},
            ("Tom & é?#", ["a b", "c,d"], 3, "eu"),
        ),
        "removePet": ({"name": "100%", "for_good": True}, ("100%", True)),
        "bookVisit": ({"body": visit.model_dump(mode="json")}, visit),
        "sendMessage": ({"body": {"to": "ann", "text": "1 + 1 = é&"}}, ("ann", "1 + 1 = é&")),
        "addPhotos": (
            {"body": {"caption": "Two\nlines", "photos": [photo, photo]}},
            ("Two\nlines", [("chat é.png", "image/png", image)] * 2),
        ),
    }
    with serve(app) as url:
        fields = {"price": PRICE, "operations": ["*"], "upstreamHeaders": {"X-Api-Key": API_KEY}}
        source = seller.post("/v1/sources", fields | {"url": f"{url}/openapi.json"})
        assert by_operation(source, "action") == dict.fromkeys(calls, "created")
        listings = by_operation(source, "listingId")
        for operation, (request_body, expected) in calls.items():
            order = buyer.buy(listings[operation], request_body)
            assert order["orderState"] == "completed", order
            assert order["outputValid"] is (None if operation == "removePet" else True), order
            assert received.pop() == expected
        buyer.buy(listings["getPet"], {"name": "Tom", "tags": None})
        assert received.pop() == ("Tom", None, 10, None)

        sync = f"/v1/sources/{source['id']}/sync"
        assert by_operation(seller.post(sync), "action") == dict.fromkeys(calls, "unchanged")

        app.router.routes[:] = [route for route in app.routes if route.name not in {"remove_pet", "send_message"}]
        app.get("/hours", operation_id="getHours")(lambda: "9 to 5")
        app.post("/messages", operation_id="sendMessage")(lambda text: text)
        app.openapi_schema = None
        changes = {"getHours": "created", "sendMessage": "updated", "removePet": "paused"}
        assert by_operation(seller.post(sync), "action") == dict.fromkeys(calls, "unchanged") | changes
        assert buyer.buy(listings["sendMessage"], {"text": "hi"})["result"] == "hi"


class Wait(BaseModel):
    until: datetime
    time: timedelta


@pytest.mark.parametrize("stateless_http", [False, True])
@pytest.mark.parametrize("json_response", [False, True])
def test_the_tools_of_an_mcp_server_are_sold_and_an_error_is_free(market, stateless_http, json_response):
    server, calls = MCPServer("Clock", log_level="CRITICAL"), []

    @server.tool()
    def add_time(start: datetime, seconds: float = 90.25) -> Wait:
        """Adds seconds to a time."""
        calls.append(start)
        if seconds < 0:
            raise ToolError("time runs one way")
        return Wait(until=start + timedelta(seconds=seconds), time=timedelta(seconds=seconds))

    @server.tool(structured_output=False)
    def greet(name: str) -> str:
        return f"Hello, {name}"

    buyer = market.buyer(1000)
    with serve(server.streamable_http_app(stateless_http=stateless_http, json_response=json_response)) as url:
        source = market.sign_up().post("/v1/sources", {"kind": "mcp", "url": f"{url}/mcp", "price": PRICE})
        tools, start = by_operation(source, "listingId"), {"start": "2027-02-03T14:30:00"}
        failed = buyer.buy(tools["add_time"], start | {"seconds": -1})
        assert (failed["errorCode"], failed["payment"]["status"]) == ("upstream_error", "released")
        assert "time runs one way" in failed["upstream"]["body"]
        order = buyer.buy(tools["add_time"], start)
        assert order["result"] == {"until": "2027-02-03T14:31:30.250000", "time": "PT1M30.25S"}
        assert order["outputValid"]
        assert buyer.buy(tools["greet"], {"name": "Ann"})["result"] == [{"type": "text", "text": "Hello, Ann"}]
    assert len(calls) == 2
