"""Takes a request through authentication, validation, faults and idempotency to its operation."""

import json
from collections.abc import Callable
from email.message import Message
from typing import NamedTuple
from urllib.parse import urlsplit

from support.caller import Json
from support.stripe_fake import forms
from support.stripe_fake.api import Api
from support.stripe_fake.errors import ApiError, BadRequestError
from support.stripe_fake.faults import Fault, Faults
from support.stripe_fake.spec import FORM, JSON, Spec
from support.stripe_fake.state import VERSION


class Reply(NamedTuple):
    status: int
    headers: dict[str, str]
    body: str


class Request(NamedTuple):
    operation: str
    key: str | None
    parameters: Json


class Gateway:
    def __init__(self, api: Api, secret_key: str, spec: Spec | None) -> None:
        self.api, self.secret_key, self.spec = api, secret_key, spec
        self.faults = Faults()
        self.requests: list[Request] = []
        #: The requests and replies that Stripe's API does not allow.
        self.violations: list[str] = []
        #: By idempotency key. To delete one is to forget it.
        self.results: dict[str, tuple[Request, Reply]] = {}
        #: Runs once a reply is ready, and delays it for as long as it blocks.
        self.before_reply: Callable[[Request], object] = lambda _: None
        self._checked: set[tuple[str, str]] = set()

    def answer(self, method: str, target: str, headers: Message, body: str) -> Reply | None:
        """None closes the connection without an answer."""
        try:
            request, handler = self._read(method, target, headers, body)
        except BadRequestError as error:
            self.violations.append(f"{method} {target}: {error}")
            return Reply(error.status, {}, json.dumps(error.body))
        with self.api.state.lock:
            self.requests.append(request)
            fault = self.faults.take(request.operation)
            if fault is Fault.REQUEST_LOST:
                return None
            if fault is Fault.KEY_REFUSED or headers["Authorization"] != f"Bearer {self.secret_key}":
                # Stripe quotes only the ends of a wrong key. All of it is easier to find in a log.
                message = f"Invalid API Key provided: {headers.get('Authorization', '').removeprefix('Bearer ')}"
                reply = self._error(request, ApiError(401, "api_key_expired", message))
            elif fault is Fault.RATE_LIMITED:
                reply = self._error(request, ApiError(429, "rate_limit", "Too many requests."))
            else:
                reply = self._once(request, handler, fault)
        self.before_reply(request)
        return None if fault is Fault.REPLY_LOST else reply

    def _read(self, method: str, target: str, headers: Message, body: str) -> tuple[Request, Callable[[Json], Json]]:
        url, media_type, key = urlsplit(target), headers.get_content_type(), headers["Idempotency-Key"]
        operation, handler = self.api.route(method, url.path)
        if headers["Stripe-Version"] != VERSION:
            raise BadRequestError(f"Only the version {VERSION} is served here.")
        if method == "POST" and not (key and len(key) <= 255):
            raise BadRequestError("A POST needs an Idempotency-Key of up to 255 characters here.")
        if method == "POST" and media_type != (FORM if url.path.startswith("/v1/") else JSON):
            raise BadRequestError("v1 takes forms, and v2 takes JSON.")
        query, fields = forms.decode(url.query), json.loads(body) if body and media_type == JSON else forms.decode(body)
        if self.spec and (problem := self.spec.check_request(operation, query, media_type, fields)):
            raise BadRequestError(problem)
        return Request(operation, key if method == "POST" else None, query | fields), handler

    def _once(self, request: Request, handler: Callable[[Json], Json], fault: Fault | None) -> Reply:
        if request.key and request.key in self.results:
            first, stored = self.results[request.key]
            if first == request:
                return stored._replace(headers=stored.headers | {"Idempotent-Replayed": "true"})
            message = "This key was first used with other parameters."
            self.violations.append(f"{request.operation}: {message}")
            return self._error(request, ApiError(400, "idempotency_error", message, "idempotency_error"))
        reply = None if fault is Fault.ERROR_BEFORE_EFFECT else self._run(request, handler)
        if reply is None or fault is Fault.ERROR_AFTER_EFFECT:
            reply = self._error(request, ApiError(500, "internal_error", "Something went wrong.", "api_error"))
            # A stored 500 would only be replayed, so Stripe advises against a retry.
            reply = reply._replace(headers={"Stripe-Should-Retry": "false"} if request.key else {})
        if request.key:
            self.results[request.key] = request, reply
        return reply

    def _run(self, request: Request, handler: Callable[[Json], Json]) -> Reply:
        try:
            return self._reply(request, 200, handler(request.parameters))
        except KeyError as name:
            refusal = BadRequestError(f"Missing required parameter: {name}.")
        except BadRequestError as error:
            refusal = error
        except ApiError as error:
            return self._error(request, error)
        self.violations.append(f"{request.operation}: {refusal}")
        return self._error(request, refusal)

    def _error(self, request: Request, error: ApiError) -> Reply:
        return self._reply(request, error.status, error.body)

    def _reply(self, request: Request, status: int, body: Json) -> Reply:
        text = json.dumps(body)
        # A check is slow, and most readings give what an earlier one gave.
        if self.spec and (request.operation, text) not in self._checked:
            self._checked.add((request.operation, text))
            if problem := self.spec.check_reply(request.operation, status, body):
                self.violations.append(f"the fake's reply to {request.operation}: {problem}")
        return Reply(status, {}, text)
