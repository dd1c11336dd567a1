"""An ordinary FastAPI application, which knows nothing of zam. It notes the values that each call brings."""

from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import Annotated, Literal
from uuid import UUID

from fastapi import Depends, FastAPI, Form, Header, HTTPException, Query, UploadFile
from fastapi.security import APIKeyHeader
from pydantic import AnyUrl, BaseModel, Field

API_KEY = "shop-key-5e1c9a7d3b"


class Visit(BaseModel):
    id: UUID
    at: datetime
    opens: time
    lasts: timedelta
    page: AnyUrl
    fee: Decimal = Field(gt=0)
    place: tuple[float, float]
    kind: Literal["check", "trim"] = "check"
    note: str | None = None
    follows: "Visit | None" = None


def _check_key(key: Annotated[str, Depends(APIKeyHeader(name="X-Api-Key"))]) -> None:
    if key != API_KEY:
        raise HTTPException(401)


def pet_shop(received: list[object]) -> FastAPI:
    app = FastAPI(title="Pet shop", dependencies=[Depends(_check_key)])

    @app.get("/pets/{name}", operation_id="getPet")
    def get_pet(
        name: str,
        tags: Annotated[list[str] | None, Query()] = None,
        limit: int = 10,
        x_region: Annotated[str | None, Header()] = None,
    ) -> dict[str, str]:
        """Finds a pet by its **name**."""
        received.append((name, tags, limit, x_region))
        return {"name": name}

    @app.delete("/pets/{name}", operation_id="removePet", status_code=204)
    def remove_pet(name: str, *, for_good: bool) -> None:
        received.append((name, for_good))

    @app.post("/visits", operation_id="bookVisit")
    def book_visit(visit: Visit) -> Visit:
        received.append(visit)
        return visit

    @app.post("/messages", operation_id="sendMessage")
    def send_message(to: Annotated[str, Form()], text: Annotated[str, Form()]) -> str:
        received.append((to, text))
        return "sent"

    @app.post("/photos", operation_id="addPhotos")
    async def add_photos(caption: Annotated[str, Form()], photos: list[UploadFile]) -> int:
        received.append((caption, [(one.filename, one.content_type, await one.read()) for one in photos]))
        return len(photos)

    return app
