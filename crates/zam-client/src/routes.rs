//! The routes that need nothing but a request and a reply.

use reqwest::Method;
use zam_core::{ApiKeyId, DeliveryId, ListingRef, OrderId, SourceId, WebhookId};
use zam_wire::*;

use crate::{Client, Pages, Result};

/// Defines a method for each route. Its arguments are the path's ids, and then a `body` or a `query`.
macro_rules! routes {
    ($($name:ident($($id:ident: $id_type:ty),* $(; $part:ident: $part_type:ty)?) -> $kind:ident $(<$reply:ty>)? = $method:ident $path:literal;)+) => {
        impl Client {$(
            routes!(@$kind $(<$reply>)?, concat!("`", stringify!($method), " ", $path, "`"), $name, self, ($($id: $id_type,)* $($part: &$part_type)?),
                self.request(Method::$method, $path, &[$(&$id),*])$(.$part($part))?);
        )+}
    };
    (@One<$reply:ty>, $doc:expr, $name:ident, $this:ident, ($($arguments:tt)*), $request:expr) => {
        #[doc = $doc]
        pub async fn $name(&$this, $($arguments)*) -> Result<$reply> {
            let request = $request;
            request.json().await
        }
    };
    (@Slow<$reply:ty>, $doc:expr, $name:ident, $this:ident, ($($arguments:tt)*), $request:expr) => {
        routes!(@One<$reply>, $doc, $name, $this, ($($arguments)*), $request.slow());
    };
    (@List<$reply:ty>, $doc:expr, $name:ident, $this:ident, ($($arguments:tt)*), $request:expr) => {
        #[doc = $doc]
        pub fn $name(&$this, $($arguments)*) -> Pages<$reply> {
            $request.into()
        }
    };
    (@Text, $doc:expr, $name:ident, $this:ident, ($($arguments:tt)*), $request:expr) => {
        #[doc = $doc]
        pub async fn $name(&$this, $($arguments)*) -> Result<String> {
            let request = $request;
            Ok(request.send().await?.text())
        }
    };
    (@Nothing, $doc:expr, $name:ident, $this:ident, ($($arguments:tt)*), $request:expr) => {
        #[doc = $doc]
        pub async fn $name(&$this, $($arguments)*) -> Result<()> {
            let request = $request;
            request.send().await.map(drop)
        }
    };
}

routes! {
    challenge() -> One<Challenge> = GET "/v1/wallets/challenge";
    recover(; body: Recovery) -> One<RecoveredWallet> = POST "/v1/wallets/recover";
    wallet() -> One<Wallet> = GET "/v1/wallets/me";
    update_wallet(; body: Profile) -> One<Wallet> = PATCH "/v1/wallets/me";
    close_wallet(; body: Closure) -> One<Wallet> = POST "/v1/wallets/me/close";
    ledger(; query: LedgerQuery) -> List<LedgerEntry> = GET "/v1/wallets/me/ledger";

    deposits(; query: DepositQuery) -> List<Deposit> = GET "/v1/deposits";
    own_deposit(id: DepositId) -> One<Deposit> = GET "/v1/deposits/{}";
    set_payout_account(; body: PayoutAccountInput) -> One<PayoutAccount> = POST "/v1/payout-account";
    payout_account() -> One<PayoutAccount> = GET "/v1/payout-account";
    payouts(; query: PayoutQuery) -> List<Payout> = GET "/v1/payouts";
    payout(id: PayoutId) -> One<Payout> = GET "/v1/payouts/{}";

    create_key(; body: ApiKeyInput) -> One<NewApiKey> = POST "/v1/api-keys";
    keys() -> List<ApiKey> = GET "/v1/api-keys";
    key(id: ApiKeyId) -> One<ApiKey> = GET "/v1/api-keys/{}";
    current_key() -> One<ApiKey> = GET "/v1/api-keys/current";
    update_key(id: ApiKeyId; body: ApiKeyInput) -> One<ApiKey> = PATCH "/v1/api-keys/{}";
    delete_key(id: ApiKeyId) -> Nothing = DELETE "/v1/api-keys/{}";

    search(; query: MarketQuery) -> List<MarketListing> = GET "/v1/marketplace/listings";
    market_listing(id: &ListingRef) -> One<MarketListing> = GET "/v1/marketplace/listings/{}";
    history(id: &ListingRef) -> One<Vec<Hour>> = GET "/v1/marketplace/listings/{}/history";
    categories() -> One<Vec<Category>> = GET "/v1/marketplace/categories";
    info() -> One<MarketInfo> = GET "/v1/marketplace/info";

    order(id: OrderId) -> One<Order> = GET "/v1/orders/{}";
    cancel_order(id: OrderId) -> One<Order> = POST "/v1/orders/{}/cancel";
    dispute_order(id: OrderId; body: NewDispute) -> One<Order> = POST "/v1/orders/{}/dispute";
    erase_order(id: OrderId) -> Nothing = DELETE "/v1/orders/{}/content";

    create_provider(; body: ProviderInput) -> One<Provider> = POST "/v1/providers";
    providers() -> List<Provider> = GET "/v1/providers";
    provider(id: &ListingRef) -> One<Provider> = GET "/v1/providers/{}";
    update_provider(id: &ListingRef; body: ProviderInput) -> One<Provider> = PATCH "/v1/providers/{}";
    delete_provider(id: &ListingRef) -> Nothing = DELETE "/v1/providers/{}";
    create_signing_secret(id: &ListingRef) -> One<SigningSecret> = POST "/v1/providers/{}/signing-secret";
    rotate_signing_secret(id: &ListingRef; body: Rotation) -> One<SigningSecret> = POST "/v1/providers/{}/signing-secret/rotate";
    test_provider(id: &ListingRef; body: NewTestCall) -> One<TestCall> = POST "/v1/providers/{}/test";
    sales(id: &ListingRef; query: SaleQuery) -> List<Sale> = GET "/v1/providers/{}/orders";
    sale(id: &ListingRef, order: OrderId) -> One<Sale> = GET "/v1/providers/{}/orders/{}";
    refund_sale(id: &ListingRef, order: OrderId) -> One<Sale> = POST "/v1/providers/{}/orders/{}/refund";

    create_origin(; body: OriginInput) -> One<Origin> = POST "/v1/origins";
    origins() -> List<Origin> = GET "/v1/origins";
    verify_origin(id: OriginId; body: Verification) -> One<Origin> = POST "/v1/origins/{}/verify";
    delete_origin(id: OriginId) -> Nothing = DELETE "/v1/origins/{}";

    create_listing(; body: ProviderInput) -> One<Listing> = POST "/v1/listings";
    listings() -> List<Listing> = GET "/v1/listings";
    listing(id: &ListingRef) -> One<Listing> = GET "/v1/listings/{}";
    update_listing(id: &ListingRef; body: ProviderInput) -> One<Listing> = PATCH "/v1/listings/{}";
    delete_listing(id: &ListingRef) -> Nothing = DELETE "/v1/listings/{}";
    preview_import(; body: Import) -> One<Preview> = POST "/v1/listings/from-service/preview";
    import(; body: Import) -> One<Listing> = POST "/v1/listings/from-service";
    contract_schema() -> One<RawJson> = GET "/v1/zam-schema";

    preview_source(; body: SourceInput) -> Slow<SourcePreview> = POST "/v1/sources/preview";
    create_source(; body: SourceInput) -> Slow<Source> = POST "/v1/sources";
    sources() -> List<Source> = GET "/v1/sources";
    source(id: SourceId) -> One<Source> = GET "/v1/sources/{}";
    update_source(id: SourceId; body: SourceInput) -> Slow<Source> = PATCH "/v1/sources/{}";
    sync_source(id: SourceId) -> Slow<Source> = POST "/v1/sources/{}/sync";
    delete_source(id: SourceId) -> Nothing = DELETE "/v1/sources/{}";
    create_source_secret(id: SourceId) -> One<SigningSecret> = POST "/v1/sources/{}/signing-secret";
    rotate_source_secret(id: SourceId; body: Rotation) -> One<SigningSecret> = POST "/v1/sources/{}/signing-secret/rotate";

    create_webhook(; body: WebhookInput) -> One<WebhookWithSecret> = POST "/v1/webhooks";
    webhooks() -> List<Webhook> = GET "/v1/webhooks";
    webhook(id: WebhookId) -> One<Webhook> = GET "/v1/webhooks/{}";
    update_webhook(id: WebhookId; body: WebhookInput) -> One<Webhook> = PATCH "/v1/webhooks/{}";
    delete_webhook(id: WebhookId) -> Nothing = DELETE "/v1/webhooks/{}";
    rotate_webhook_secret(id: WebhookId; body: WebhookRotation) -> One<WebhookWithSecret>
        = POST "/v1/webhooks/{}/rotate-secret";
    test_webhook(id: WebhookId) -> One<Delivery> = POST "/v1/webhooks/{}/test";
    deliveries(id: WebhookId) -> List<Delivery> = GET "/v1/webhooks/{}/deliveries";
    retry_delivery(id: WebhookId, delivery: DeliveryId) -> One<Delivery> = POST "/v1/webhooks/{}/deliveries/{}/retry";

    audit() -> One<Audit> = GET "/v1/admin/audit";
    all_wallets() -> List<Wallet> = GET "/v1/admin/wallets";
    any_wallet(id_or_address: &str) -> One<Wallet> = GET "/v1/admin/wallets/{}";
    freeze(id_or_address: &str; body: Justification) -> One<Wallet> = POST "/v1/admin/wallets/{}/freeze";
    unfreeze(id_or_address: &str; body: Justification) -> One<Wallet> = POST "/v1/admin/wallets/{}/unfreeze";
    all_providers(; query: AllProvidersQuery) -> List<Provider> = GET "/v1/admin/providers";
    any_provider(id: &ListingRef) -> One<Provider> = GET "/v1/admin/providers/{}";
    suspend(id: &ListingRef; body: Justification) -> One<Provider> = POST "/v1/admin/providers/{}/suspend";
    reinstate(id: &ListingRef; body: Justification) -> One<Provider> = POST "/v1/admin/providers/{}/reinstate";
    all_orders(; query: AllOrdersQuery) -> List<Sale> = GET "/v1/admin/orders";
    any_order(id: OrderId) -> One<Sale> = GET "/v1/admin/orders/{}";
    refund(id: OrderId; body: Justification) -> One<Sale> = POST "/v1/admin/orders/{}/refund";
    refund_with(id: OrderId; body: RefundInput) -> One<Sale> = POST "/v1/admin/orders/{}/refund";
    all_deposits(; query: DepositQuery) -> List<Deposit> = GET "/v1/admin/deposits";
    resolve_deposit(id: DepositId; body: DepositResolution) -> One<Deposit> = POST "/v1/admin/deposits/{}/resolve";
    all_payouts(; query: PayoutQuery) -> List<Payout> = GET "/v1/admin/payouts";
    mark_payout_paid(id: PayoutId; body: PayoutReceipt) -> One<Payout> = POST "/v1/admin/payouts/{}/paid";
    fail_payout(id: PayoutId; body: Justification) -> One<Payout> = POST "/v1/admin/payouts/{}/fail";
    release_payout(id: PayoutId; body: Justification) -> One<Payout> = POST "/v1/admin/payouts/{}/release";
    reconcile(; query: ReconciliationQuery) -> Slow<Reconciliation> = GET "/v1/admin/reconciliation";
    actions() -> List<Action> = GET "/v1/admin/actions";
    find_actions(; query: ActionQuery) -> List<Action> = GET "/v1/admin/actions";
    approve(id: &ListingRef; body: Justification) -> One<Provider> = POST "/v1/admin/providers/{}/approve";
    reject(id: &ListingRef; body: Justification) -> One<Provider> = POST "/v1/admin/providers/{}/reject";
    disputes(; query: DisputeQuery) -> List<Sale> = GET "/v1/admin/disputes";
    resolve_dispute(order: OrderId; body: Resolution) -> One<Sale> = POST "/v1/admin/disputes/{}/resolve";
    issue_wallet(; body: WalletInput) -> One<NewWallet> = POST "/v1/admin/wallets";
    create_invite(; body: InviteInput) -> One<NewInvite> = POST "/v1/admin/invites";
    invites() -> List<Invite> = GET "/v1/admin/invites";
    delete_invite(id: InviteId) -> Nothing = DELETE "/v1/admin/invites/{}";
    block_host(; body: BlockedHostInput) -> Slow<BlockedHost> = POST "/v1/admin/blocked-hosts";
    blocked_hosts() -> List<BlockedHost> = GET "/v1/admin/blocked-hosts";
    unblock_host(host: &str) -> Nothing = DELETE "/v1/admin/blocked-hosts/{}";
    create_token(; body: TokenInput) -> One<NewOperatorToken> = POST "/v1/admin/tokens";
    tokens() -> List<OperatorToken> = GET "/v1/admin/tokens";
    current_token() -> One<CurrentToken> = GET "/v1/admin/tokens/current";
    delete_token(id: TokenId) -> Nothing = DELETE "/v1/admin/tokens/{}";
    setting_warnings() -> One<Vec<SettingWarning>> = GET "/v1/admin/warnings";
    metrics() -> Text = GET "/metrics";

    openapi() -> Text = GET "/openapi.json";
    alive() -> Nothing = GET "/healthz";
    ready() -> Nothing = GET "/readyz";
}
