//! `zam admin`: the commands that let people in, with invites, wallets and operators' tokens.

use anyhow::Result;
use zam_core::{InviteId, Millicents, Role, Timestamp, TokenId};
use zam_wire::{Invite, InviteInput, NewInvite, NewOperatorToken, OperatorToken, TokenInput, WalletInput};

use crate::cli::commands::wallet;
use crate::cli::options::ListLimit;
use crate::cli::session::Session;
use crate::cli::terminal::note;
use crate::cli::terminal::table::{Field, or_empty, time};
use crate::cli::values::{amount, expiry, one_of};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make the codes with which people sign up
    #[command(subcommand, alias = "invite")]
    Invites(Invites),
    /// Make a wallet for someone, and show its key and recovery phrase once
    CreateWallet {
        /// Whom it is for. Only operators see it
        #[arg(long, value_name = "TEXT")]
        label: Option<String>,
    },
    /// Give each operator a token with a name and a role
    #[command(subcommand, alias = "token")]
    Tokens(Tokens),
}

#[derive(clap::Subcommand)]
pub enum Invites {
    /// Make an invite, and show its code once
    #[command(
        after_help = "Example:\n  zam admin invites create --label Research --uses 10 --credit 5usd --expires 30d"
    )]
    Create {
        /// Whom it is for. Its wallets get this label
        #[arg(long, value_name = "TEXT")]
        label: Option<String>,
        /// How many wallets it makes
        #[arg(long, default_value_t = 1, value_name = "COUNT")]
        uses: u32,
        /// When it stops working: a time, a date, or a span such as 30d
        #[arg(long, value_name = "WHEN", value_parser = expiry)]
        expires: Option<Timestamp>,
        /// What each of its wallets starts with, such as 5usd
        #[arg(long, value_name = "AMOUNT", value_parser = amount)]
        credit: Option<Millicents>,
    },
    /// List the invites, newest first
    List(ListLimit),
    /// Stop an invite from working. Its wallets stay
    Delete {
        /// The invite's id
        invite: InviteId,
    },
}

#[derive(clap::Subcommand)]
pub enum Tokens {
    /// Make a token, and show it once. Its holder sets it as ZAM_ADMIN_TOKEN for `zam admin`
    #[command(after_help = "Example:\n  zam admin tokens create --name 'Help desk' --role support")]
    Create {
        /// Whose it is. The record of actions shows it
        #[arg(long, value_name = "TEXT")]
        name: String,
        /// viewer reads all but bodies; support also reads those, reviews, sanctions and resolves; finance reads and moves money
        #[arg(long, value_parser = one_of!(Role))]
        role: Role,
        /// When it stops working: a time, a date, or a span such as 30d
        #[arg(long, value_name = "WHEN", value_parser = expiry)]
        expires: Option<Timestamp>,
    },
    /// List the tokens, newest first
    List(ListLimit),
    /// Stop a token from working, at once
    #[command(alias = "revoke")]
    Delete {
        /// The token's id
        token: TokenId,
    },
}

const NEW_INVITE: &[Field<NewInvite>] = &[("Id", |new| new.invite.id.to_string()), ("Code", |new| new.code.clone())];

const INVITES: &[Field<Invite>] = &[
    ("ID", |invite| invite.id.to_string()),
    ("LABEL", |invite| or_empty(invite.label.as_ref())),
    ("USED", |invite| format!("{} of {}", invite.used, invite.uses)),
    ("CREDIT", |invite| or_empty(invite.credit_millicents)),
    ("EXPIRES", |invite| or_empty(invite.expires_at.map(time))),
];

const NEW_TOKEN: &[Field<NewOperatorToken>] = &[
    ("Id", |new| new.terms.id.to_string()),
    ("Role", |new| new.terms.role.to_string()),
    ("Token", |new| new.token.clone()),
];

const TOKENS: &[Field<OperatorToken>] = &[
    ("ID", |token| token.id.to_string()),
    ("NAME", |token| token.name.clone()),
    ("ROLE", |token| token.role.to_string()),
    ("EXPIRES", |token| or_empty(token.expires_at.map(time))),
];

impl Command {
    pub async fn run(self, session: &Session<'_>) -> Result<()> {
        let market = session.operator()?;
        match self {
            Self::Invites(Invites::Create { label, uses, expires, credit }) => {
                let terms = InviteInput { label, uses: Some(uses), expires_at: expires, credit_millicents: credit };
                session.show(&market.create_invite(&terms).await?, NEW_INVITE)?;
                note("The code is shown only now. Its holder runs: zam wallet create --invite CODE");
            }
            Self::Invites(Invites::List(list_limit)) => {
                session.list("invites", market.invites(), &list_limit, INVITES).await?
            }
            Self::Invites(Invites::Delete { invite }) => {
                market.delete_invite(invite).await?;
                note(format!("Deleted {invite}."));
            }
            Self::CreateWallet { label } => {
                session.show(&market.issue_wallet(&WalletInput { label }).await?, wallet::NEW)?;
                note("The key and the phrase are shown only now. Their holder runs: zam wallet login");
            }
            Self::Tokens(Tokens::Create { name, role, expires }) => {
                session
                    .show(&market.create_token(&TokenInput { name, role, expires_at: expires }).await?, NEW_TOKEN)?;
                note("The token is shown only now. Its holder sets it as ZAM_ADMIN_TOKEN.");
            }
            Self::Tokens(Tokens::List(list_limit)) => {
                session.list("tokens", market.tokens(), &list_limit, TOKENS).await?
            }
            Self::Tokens(Tokens::Delete { token }) => {
                market.delete_token(token).await?;
                note(format!("Deleted {token}."));
            }
        }
        Ok(())
    }
}
