//! Why a command was not even tried.

pub enum Refusal {
    Usage,
    Because(String),
}

impl From<String> for Refusal {
    fn from(cause: String) -> Self {
        Self::Because(cause)
    }
}

pub type Outcome = Result<(), Refusal>;
