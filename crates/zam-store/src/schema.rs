//! The tables, as diesel sees them. The migrations say what each column means.

diesel::table! {
    treasury (id) {
        id -> Integer,
        total_millicents -> BigInt,
        master_key_check -> Nullable<Binary>,
        former_keys -> Nullable<Binary>,
    }
}

diesel::table! {
    fee_shards (shard) {
        shard -> Integer,
        millicents -> BigInt,
    }
}

diesel::table! {
    write_check (id) {
        id -> Integer,
        padding -> Binary,
    }
}

diesel::table! {
    wallets (id) {
        id -> Binary,
        available_millicents -> BigInt,
        held_millicents -> BigInt,
        frozen -> Bool,
        subscribed -> BigInt,
        address -> Text,
        phrase_hash -> Text,
        created_at -> BigInt,
        label -> Nullable<Text>,
        display_name -> Nullable<Text>,
        website -> Nullable<Text>,
        closed_at -> Nullable<BigInt>,
        stored_bytes -> BigInt,
        debt_millicents -> BigInt,
        earned_millicents -> BigInt,
    }
}

diesel::table! {
    spent_challenges (id) {
        id -> Binary,
    }
}

diesel::table! {
    api_keys (id) {
        id -> Binary,
        wallet_id -> Binary,
        key_hash -> Binary,
        key_prefix -> Text,
        name -> Text,
        scopes -> BigInt,
        max_price_millicents -> Nullable<BigInt>,
        limit_millicents -> Nullable<BigInt>,
        limit_period -> Nullable<Text>,
        spent_millicents -> BigInt,
        spent_since -> BigInt,
        expires_at -> Nullable<BigInt>,
        revoked_at -> Nullable<BigInt>,
        last_used_at -> Nullable<BigInt>,
        created_at -> BigInt,
        own_orders_only -> Bool,
        has_allow_list -> Bool,
        allow_list -> Nullable<Text>,
        oauth_client -> Nullable<Text>,
    }
}

diesel::table! {
    providers (id) {
        id -> Binary,
        wallet_id -> Binary,
        version -> BigInt,
        state -> Text,
        limit_calls -> Nullable<BigInt>,
        limit_period_seconds -> Nullable<BigInt>,
        zid -> Text,
        has_provider -> Bool,
        has_listing -> Bool,
        start_paused -> Bool,
        price_millicents -> BigInt,
        strict_output -> Bool,
        probes -> Text,
        health_checked_at -> Nullable<BigInt>,
        health_reason -> Nullable<Text>,
        created_at -> BigInt,
        updated_at -> BigInt,
        sealed_secret -> Nullable<Binary>,
        sealed_next_secret -> Nullable<Binary>,
        next_secret_at -> Nullable<BigInt>,
        suspended_reason -> Nullable<Text>,
        rejection_reason -> Nullable<Text>,
        review_checks -> Text,
        title -> Text,
        category -> Nullable<Text>,
        tags -> Text,
        credential_names -> Text,
        sealed_headers -> Nullable<Binary>,
        description -> Nullable<Text>,
        sealed_query -> Nullable<Binary>,
        metering -> Nullable<Text>,
        example_queries -> Text,
    }
}

diesel::table! {
    contracts (provider_id) {
        provider_id -> Binary,
        method -> Text,
        endpoint -> Text,
        health_endpoint -> Nullable<Text>,
        input_schema -> Nullable<Text>,
        output_schema -> Nullable<Text>,
        request_example -> Nullable<Text>,
        response_example -> Nullable<Text>,
        parameters -> Nullable<Text>,
        body_from -> Nullable<Text>,
        body_encoding -> Nullable<Text>,
        form_fields -> Nullable<Text>,
        fixed_input -> Nullable<Text>,
        content_type -> Nullable<Text>,
        mcp_tool -> Nullable<Text>,
        reserved_paths -> Nullable<Text>,
        delivery -> Nullable<Text>,
        timeout_seconds -> Nullable<BigInt>,
        poll -> Nullable<Text>,
        cancellable -> Nullable<Bool>,
        max_result_bytes -> Nullable<BigInt>,
    }
}

diesel::table! {
    sources (id) {
        id -> Binary,
        wallet_id -> Binary,
        version -> BigInt,
        kind -> Text,
        url -> Nullable<Text>,
        title -> Text,
        settings -> Text,
        sealed_secrets -> Binary,
        synced_at -> Nullable<BigInt>,
        created_at -> BigInt,
        updated_at -> BigInt,
    }
}

diesel::table! {
    source_documents (source_id) {
        source_id -> Binary,
        sealed_document -> Binary,
    }
}

diesel::table! {
    source_listings (provider_id) {
        provider_id -> Binary,
        source_id -> Binary,
        operation_id -> Text,
        withdrawn -> Bool,
        digests -> Text,
    }
}

diesel::table! {
    invocation_counts (provider_id) {
        provider_id -> Binary,
        used -> BigInt,
        since -> BigInt,
    }
}

diesel::table! {
    catalog (seq) {
        seq -> BigInt,
        provider_id -> Binary,
        listed -> Bool,
        price_millicents -> BigInt,
        health -> Text,
        category -> Nullable<Text>,
        category_key -> Nullable<Text>,
        orders -> BigInt,
        median_ms -> Nullable<BigInt>,
        median_charge_millicents -> Nullable<BigInt>,
        change -> BigInt,
        text_version -> BigInt,
        embedded_with -> Text,
        vector -> Nullable<Binary>,
        buyers -> BigInt,
        refused -> BigInt,
        weight -> BigInt,
        success_rate -> Nullable<Double>,
    }
}

diesel::table! {
    catalog_counter (id) {
        id -> Integer,
        last_change -> BigInt,
    }
}

diesel::table! {
    tallies (provider_id, hour, bucket) {
        provider_id -> Binary,
        hour -> BigInt,
        bucket -> Integer,
        amount -> BigInt,
    }
}

diesel::table! {
    orders (id) {
        id -> Binary,
        buyer_id -> Binary,
        api_key_id -> Binary,
        provider_id -> Binary,
        seller_id -> Binary,
        price_millicents -> BigInt,
        fee_millicents -> BigInt,
        idempotency_key -> Nullable<Text>,
        created_at -> BigInt,
        state -> Text,
        claim -> Nullable<BigInt>,
        deadline_at -> Nullable<BigInt>,
        started_at -> Nullable<BigInt>,
        completed_at -> Nullable<BigInt>,
        refunded_at -> Nullable<BigInt>,
        failure_code -> Nullable<Text>,
        upstream_status -> Nullable<Integer>,
        upstream_content_type -> Nullable<Text>,
        result_encoding -> Nullable<Text>,
        output_valid -> Nullable<Bool>,
        failure_detail -> Nullable<Text>,
        upstream_body -> Nullable<Binary>,
        request_body -> Binary,
        result -> Nullable<Binary>,
        upstream_retry_after -> Nullable<Integer>,
        agreement -> Nullable<Text>,
        details -> Nullable<Text>,
        job_progress -> Nullable<Text>,
        dispute_status -> Nullable<Text>,
        dispute -> Nullable<Text>,
        metadata -> Nullable<Text>,
    }
}

diesel::table! {
    ledger (id) {
        id -> Binary,
        kind -> Text,
        payer_id -> Nullable<Binary>,
        payee_id -> Nullable<Binary>,
        amount_millicents -> BigInt,
        fee_millicents -> BigInt,
        order_id -> Nullable<Binary>,
        reference -> Nullable<Text>,
        created_at -> BigInt,
    }
}

diesel::table! {
    webhooks (id) {
        id -> Binary,
        wallet_id -> Binary,
        events -> BigInt,
        past_events -> BigInt,
        enabled -> Bool,
        scheme -> Text,
        signature_header -> Text,
        event_header -> Text,
        sealed_url -> Binary,
        sealed_secret -> Binary,
        sealed_old_secret -> Nullable<Binary>,
        overlap_ends_at -> Nullable<BigInt>,
        failing_since -> Nullable<BigInt>,
        disabled_reason -> Nullable<Text>,
        created_at -> BigInt,
        updated_at -> BigInt,
    }
}

diesel::table! {
    deliveries (id) {
        id -> Binary,
        webhook_id -> Binary,
        event_id -> Binary,
        event_type -> Text,
        created_at -> BigInt,
        state -> Text,
        next_attempt_at -> Nullable<BigInt>,
        attempt_count -> Integer,
        attempts -> Text,
        order_id -> Nullable<Binary>,
        data -> Nullable<Text>,
    }
}

diesel::table! {
    jobs (kind, subject) {
        kind -> Text,
        subject -> Binary,
        target -> Text,
        due_at -> BigInt,
        lease -> Nullable<BigInt>,
        wallet_id -> Binary,
        failures -> Integer,
    }
}

diesel::table! {
    actions (id) {
        id -> Binary,
        kind -> Text,
        subject -> Text,
        reason -> Nullable<Text>,
        created_at -> BigInt,
        actor -> Text,
        token_id -> Nullable<Binary>,
        amount_millicents -> Nullable<BigInt>,
    }
}

diesel::table! {
    invites (id) {
        id -> Binary,
        code_hash -> Binary,
        label -> Nullable<Text>,
        uses -> BigInt,
        used -> BigInt,
        credit_millicents -> Nullable<BigInt>,
        expires_at -> Nullable<BigInt>,
        created_at -> BigInt,
    }
}

diesel::table! {
    operator_tokens (id) {
        id -> Binary,
        token_hash -> Binary,
        name -> Text,
        role -> Text,
        expires_at -> Nullable<BigInt>,
        created_at -> BigInt,
    }
}

diesel::table! {
    blocked_hosts (id) {
        id -> Binary,
        host -> Text,
        reason -> Nullable<Text>,
        created_at -> BigInt,
    }
}

diesel::table! {
    origins (id) {
        id -> Binary,
        wallet_id -> Binary,
        origin -> Text,
        token -> Text,
        is_exclusive -> Bool,
        verified_at -> Nullable<BigInt>,
        failure -> Nullable<Text>,
        created_at -> BigInt,
    }
}

diesel::table! {
    provider_controls (provider_id) {
        provider_id -> Binary,
        awaiting_approval -> Bool,
        buyer_limit_calls -> Nullable<BigInt>,
        buyer_limit_seconds -> Nullable<BigInt>,
    }
}

diesel::table! {
    buyer_tallies (provider_id, buyer_id) {
        provider_id -> Binary,
        buyer_id -> Binary,
        days -> Text,
        expires_at -> BigInt,
    }
}

diesel::table! {
    earnings (wallet_id, hour) {
        wallet_id -> Binary,
        hour -> BigInt,
        millicents -> BigInt,
        last_sale_at -> BigInt,
    }
}

diesel::table! {
    deposits (id) {
        id -> Binary,
        wallet_id -> Binary,
        method -> Text,
        status -> Text,
        amount_millicents -> BigInt,
        reversed_millicents -> BigInt,
        charged_back_millicents -> BigInt,
        idempotency_key -> Nullable<Text>,
        order_key -> Nullable<Text>,
        claim -> Nullable<Text>,
        reference -> Nullable<Text>,
        checkout_url -> Nullable<Text>,
        sealed_payment -> Nullable<Binary>,
        first_block -> Nullable<BigInt>,
        attempts -> BigInt,
        failure -> Nullable<Text>,
        created_at -> BigInt,
        completed_at -> Nullable<BigInt>,
    }
}

diesel::table! {
    payout_accounts (wallet_id) {
        wallet_id -> Binary,
        method -> Text,
        sealed_destination -> Binary,
        changed_at -> BigInt,
    }
}

diesel::table! {
    payouts (id) {
        id -> Binary,
        wallet_id -> Binary,
        method -> Text,
        status -> Text,
        amount_millicents -> BigInt,
        returned_millicents -> BigInt,
        idempotency_key -> Nullable<Text>,
        sealed_destination -> Nullable<Binary>,
        reference -> Nullable<Text>,
        failure -> Nullable<Text>,
        sent_at -> Nullable<BigInt>,
        created_at -> BigInt,
        ended_at -> Nullable<BigInt>,
    }
}

diesel::table! {
    payout_reviews (wallet_id, deposit_id) {
        wallet_id -> Binary,
        deposit_id -> Binary,
    }
}

diesel::table! {
    oauth_tokens (id) {
        id -> Binary,
        token_hash -> Binary,
        key_id -> Binary,
        challenge -> Nullable<Text>,
        redirect_uri -> Nullable<Text>,
        used_at -> Nullable<BigInt>,
        expires_at -> BigInt,
    }
}

diesel::joinable!(providers -> wallets (wallet_id));
diesel::joinable!(invocation_counts -> providers (provider_id));
diesel::joinable!(source_listings -> providers (provider_id));
diesel::table! {
    order_bodies (order_id, is_result) {
        order_id -> Binary,
        is_result -> Bool,
        bytes -> Integer,
        zstd -> Binary,
    }
}

diesel::allow_tables_to_appear_in_same_query!(orders, order_bodies);
diesel::allow_tables_to_appear_in_same_query!(providers, source_listings);
diesel::allow_tables_to_appear_in_same_query!(
    providers,
    wallets,
    invocation_counts,
    catalog,
    contracts,
    provider_controls
);
