"""Search by meaning with a real model."""

from urllib.parse import urlencode

from support.caller import wait_for
from support.market import start_market
from support.minilm import serve_minilm

#: No question shares a word with its listing.
LISTINGS = {
    "Should I bring an umbrella tomorrow?": ("Weather", "Rain and temperature forecasts for any city."),
    "What can I cook for dinner?": ("Recipes", "Meal ideas with their ingredients."),
    "How do you say good morning in French?": ("Translator", "Converts text between languages."),
    "Is Apple worth buying today?": ("StockQuote", "Share prices and market data of companies."),
}


def test_questions_find_their_listings_without_a_shared_word():
    with serve_minilm() as settings, start_market(**settings) as market:
        owner = market.sign_up()
        for title, description in LISTINGS.values():
            owner.post("/v1/listings", {"title": title, "description": description, "listingState": "published"})

        def first_titles():
            pages = (market.get(f"/v1/marketplace/listings?{urlencode({'query': query})}") for query in LISTINGS)
            return [listing["title"] for page in pages for listing in page[:1]]

        wait_for(
            "each question to find its listing", lambda: first_titles() == [title for title, _ in LISTINGS.values()]
        )
