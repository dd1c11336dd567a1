//! Tells a mistyped name from one that is merely unknown.

/// Fields of our replies that a client sends back when it fetches a record, edits it and submits it.
const READ_ONLY: &[(&str, &[&str])] = &[
    (
        "ProviderInput",
        &[
            "id",
            "zid",
            "listingId",
            "providerId",
            "walletId",
            "upstreamHeaderNames",
            "upstreamQueryNames",
            "sourceId",
            "operationId",
            "hasSigningSecret",
            "nextSecretAt",
            "reviewRejectionReason",
            "reviewChecks",
            "health",
            "stats",
            "sellerAddress",
            "seller",
            "originVerified",
            "awaitingApproval",
            "suspendedReason",
            "warnings",
            "createdAt",
            "updatedAt",
        ],
    ),
    (
        "SourceInput",
        &[
            "id",
            "title",
            "upstreamHeaderNames",
            "upstreamQueryNames",
            "credentialOrigin",
            "hasSigningSecret",
            "nextSecretAt",
            "listingCount",
            "listings",
            "warnings",
            "syncedAt",
            "createdAt",
            "updatedAt",
        ],
    ),
    (
        "Profile",
        &[
            "id",
            "address",
            "currency",
            "availableMillicents",
            "heldMillicents",
            "payableMillicents",
            "debtMillicents",
            "frozen",
            "label",
            "storedBytes",
            "closedAt",
            "createdAt",
        ],
    ),
    (
        "ApiKeyInput",
        &[
            "id",
            "keyPrefix",
            "plaintextKey",
            "oauthClient",
            "remainingMillicents",
            "resetsAt",
            "lastUsedAt",
            "createdAt",
        ],
    ),
    ("WebhookInput", &["id", "secret", "disabledReason", "failingSince", "overlapEndsAt", "createdAt", "updatedAt"]),
];

/// Clients may have fields of their own that start as these do, such as `body`, so only a typo is a near miss of these.
const TYPOS_ONLY: &[&str] = &[
    "bodyFrom",
    "bodyEncoding",
    "formFields",
    "fixedInput",
    "contentType",
    "mcpTool",
    "reservedPaths",
    "upstreamQuery",
    "metering",
    "exampleQueries",
    "delivery",
    "timeoutSeconds",
    "poll",
    "cancellable",
    "maxResultBytes",
    "acceptLargeResult",
    "buyerLimit",
    "invite",
    "metadata",
    "allowedListings",
    "allowedSellers",
    "ownOrdersOnly",
    "allowDebt",
];

/// A longer name cannot be a near miss of a known name, so it is not compared.
const LONGEST_NEAR_MISS: usize = 48;

pub(super) fn is_read_only(type_name: &str, name: &str) -> bool {
    READ_ONLY.iter().any(|(owner, names)| *owner == type_name && names.contains(&name))
}

/// The known name that `name` was surely meant to be.
pub(super) fn near_miss(name: &str, known: &[&'static str]) -> Option<&'static str> {
    if name.len() > LONGEST_NEAR_MISS {
        return None;
    }
    let given = words(name);
    let letters = given.concat();
    let distance = |candidate: &str| {
        let wanted = words(candidate);
        let typos = strsim::osa_distance(&letters, &wanted.concat());
        let allowed = match candidate.len() {
            0..=2 => 0,
            3..=9 => 1,
            _ => 2,
        };
        // `maxPrice` and `maxPriceCents` both stand for `maxPriceMillicents`.
        let shared = given.iter().zip(&wanted).take_while(|(a, b)| a == b).count();
        let runs_together = wanted.get(..2).is_some_and(|start| letters.starts_with(&start.concat()));
        let same_start = shared >= 2 || runs_together || (shared == 1 && given.len() == 1);
        (typos <= allowed || (same_start && !TYPOS_ONLY.contains(&candidate))).then_some(typos)
    };
    known.iter().filter_map(|candidate| Some((distance(candidate)?, *candidate))).min().map(|(_, candidate)| candidate)
}

/// The lower-case words of a name in camelCase, snake_case or kebab-case.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower = false;
    for character in name.chars() {
        if character.is_uppercase() && after_lower {
            spaced.push(' ');
        }
        after_lower = character.is_lowercase();
        spaced.push(character.to_ascii_lowercase());
    }
    spaced.split([' ', '_', '-']).filter(|word| !word.is_empty()).map(|word| canonical_word(word).to_owned()).collect()
}

/// Maps the usual synonyms in the names of limits to the word that the API uses.
fn canonical_word(word: &str) -> &str {
    match word {
        "maximum" => "max",
        "spending" => "spend",
        "expiry" | "expiration" => "expires",
        _ => word,
    }
}

#[cfg(test)]
mod tests {
    use super::near_miss;

    const KNOWN: &[&str] = &[
        "listingId",
        "requestBody",
        "maxPriceMillicents",
        "inputSchema",
        "outputSchema",
        "to",
        "spendLimit",
        "expiresAt",
    ];

    #[test]
    fn typos_are_caught() {
        for (name, meant) in [
            ("request_body", "requestBody"),
            ("LISTING-ID", "listingId"),
            ("inputschema", "inputSchema"),
            ("ouputSchema", "outputSchema"),
            ("maxPrice", "maxPriceMillicents"),
            ("max_price_cents", "maxPriceMillicents"),
            ("maxprice", "maxPriceMillicents"),
            ("maximumPrice", "maxPriceMillicents"),
            ("spendingLimit", "spendLimit"),
            ("expiry", "expiresAt"),
        ] {
            assert_eq!(near_miss(name, KNOWN), Some(meant), "{name}");
        }
    }

    #[test]
    fn other_names_are_left_alone() {
        for name in ["requestId", "maxRetries", "metadata", "t", "", "_"] {
            assert_eq!(near_miss(name, KNOWN), None, "{name}");
        }
    }
}
