"""The pages that people see at Stripe. A POST to a page's own URL presses its button."""

from html import escape

from support.caller import Json
from support.stripe_fake.api import Api
from support.stripe_fake.gateway import Reply


def visit(api: Api, method: str, path: str) -> Reply:
    kind, _, name = path.removeprefix("/").partition("/")
    with api.state.lock:
        subject = api.state.objects.get(name, {})
        if kind == "checkout" and subject.get("payment_status") == "unpaid" and subject["status"] == "open":
            return _checkout(api, method, subject)
        if kind == "onboarding" and name in api.links:
            return _onboarding(api, method, name)
        if kind == "dashboard" and subject:
            return _page(200, "Dashboard", escape(name))
    return _page(404, "Not found", "This link has been used, or never existed.")


def _checkout(api: Api, method: str, session: Json) -> Reply:
    if method == "POST":
        api.state.pay(session)
        return Reply(303, {"Location": session["success_url"].replace("{CHECKOUT_SESSION_ID}", session["id"])}, "")
    back = f'<a href="{escape(session["cancel_url"] or "")}">Back</a>'
    return _page(200, f"Checkout: ${session['amount_total'] / 100:.2f}", _button("Pay") + back)


def _onboarding(api: Api, method: str, token: str) -> Reply:
    link = api.links[token]
    return_url = link["use_case"]["account_onboarding"]["return_url"]
    if method == "POST":
        del api.links[token]
        api.state.set_capability(api.state.objects[link["account"]], "active")
        return Reply(303, {"Location": return_url}, "")
    return _page(200, "Onboarding", _button("Finish") + f'<a href="{escape(return_url)}">Later</a>')


def _button(label: str) -> str:
    return f'<form method="post"><button>{label}</button></form>'


def _page(status: int, title: str, content: str) -> Reply:
    page = f'<!doctype html><html lang="en"><title>{title}</title><main><h1>{title}</h1>{content}</main></html>'
    return Reply(status, {"Content-Type": "text/html; charset=utf-8"}, page)
