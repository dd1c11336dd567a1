//! The operator's choices of who may do what.

use crate::named::named_enum;

named_enum! {
    /// Who can make a wallet: anyone, the holder of an invite, or only the operator.
    SignupMode + Unrecognized {
        Open = "open",
        Invite = "invite",
        Closed = "closed",
    }
}

#[allow(clippy::derivable_impls, reason = "the macro takes no attributes")]
impl Default for SignupMode {
    fn default() -> Self {
        Self::Open
    }
}

named_enum! {
    /// Who can read the listings: anyone, or only a caller with a key.
    CatalogMode + Unrecognized {
        Public = "public",
        Members = "members",
    }
}

named_enum! {
    /// Whether a listing that passes its checks also needs an operator's approval.
    ReviewMode + Unrecognized {
        Automatic = "automatic",
        Manual = "manual",
    }
}

named_enum! {
    /// What an operator's token may do. `viewer` reads all but orders' bodies. `support` also reads those, reviews,
    /// sanctions and resolves disputes. `finance` reads as `viewer` does, and moves money. `admin` does all.
    Role + Unrecognized {
        Viewer = "viewer",
        Support = "support",
        Finance = "finance",
        Admin = "admin",
    }
}
