//! The error that stops a node from starting.

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StartError {
    #[error("{name}: {problem}")]
    Setting { name: &'static str, problem: String },
    #[error(transparent)]
    Market(#[from] zam_market::StartError),
    #[error(transparent)]
    Rotation(#[from] zam_market::rotation::RotationError),
}

impl StartError {
    pub(crate) fn setting(name: &'static str, problem: impl Into<String>) -> Self {
        Self::Setting { name, problem: problem.into() }
    }
}
