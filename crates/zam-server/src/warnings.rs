//! Finds the settings that are unsafe for a public marketplace.

use zam_wire::SettingWarning;

use crate::Settings;

const SIGNUP_CREDIT: &str = "ZAM_SIGNUP_CREDIT_MILLICENTS";

pub(crate) fn of(settings: &Settings) -> Vec<SettingWarning> {
    let checks = [
        (
            settings.retention_days.is_none(),
            "ZAM_RETENTION_DAYS",
            "Every input and result is kept for ever, so the disk fills.",
            "Set it to the days for which buyers need their results, such as 30.",
        ),
        (
            settings.wallet_storage_bytes.is_none(),
            "ZAM_WALLET_STORAGE_BYTES",
            "One wallet can fill the disk with free orders.",
            "Set it to what one buyer may keep, such as 1000000000.",
        ),
        (
            settings.gives_free_money(),
            SIGNUP_CREDIT,
            "With open sign-up, anyone can farm sign-up credit.",
            "Set it to 0, or set ZAM_SIGNUP=invite.",
        ),
        (
            !settings.has_public_url(),
            "ZAM_PUBLIC_URL",
            "The URLs of results and callbacks name the address that the node listens on.",
            "Set it to the https URL under which users reach the marketplace.",
        ),
        (
            settings.trusted_proxies.is_empty(),
            "ZAM_TRUSTED_PROXIES",
            "Behind a proxy, all visitors have its address, and share one rate limit.",
            "Set it to the address of the proxy that ends TLS, such as 127.0.0.1.",
        ),
        (
            settings.payments.lacks_rpc(),
            "ZAM_X402_RPC_URL",
            "An x402 payment whose answer is lost stays pending until you resolve it by hand.",
            "Set it to a JSON-RPC endpoint of the chain.",
        ),
    ];
    let warning = |(_, setting, problem, remedy): (_, &str, &str, &str)| SettingWarning {
        setting: setting.to_owned(),
        problem: problem.to_owned(),
        remedy: remedy.to_owned(),
    };
    checks.into_iter().filter(|(applies, ..)| *applies).map(warning).collect()
}

/// A node without a public URL is probably a trial, and is warned only where money can be lost.
pub(crate) fn log(settings: &Settings) {
    for SettingWarning { setting, problem, remedy } in of(settings) {
        if settings.has_public_url() || setting == SIGNUP_CREDIT {
            tracing::warn!("{setting}: {problem} {remedy}");
        }
    }
}
